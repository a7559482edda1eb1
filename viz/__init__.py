"""What it looks like: figures and reports."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from chipshooter.viz.figures import (
        alternatives_figure,
        board_figure,
        calibration_figure,
        comparison_figure,
        curve_figure,
        production_figure,
        rates_figure,
        residuals_figure,
        runs_figure,
        schedule_figure,
        split_figure,
        timeline_figure,
        tray_figure,
        tray_position_figure,
        waits_figure,
        what_if_figure,
    )

__all__ = [
    "alternatives_figure",
    "board_figure",
    "calibration_figure",
    "comparison_figure",
    "curve_figure",
    "production_figure",
    "rates_figure",
    "residuals_figure",
    "runs_figure",
    "schedule_figure",
    "split_figure",
    "timeline_figure",
    "tray_figure",
    "tray_position_figure",
    "waits_figure",
    "what_if_figure",
]


def __getattr__(name: str) -> Any:
    # Plotly and pandas are slow to import, and writing a plan's report needs neither.
    if name in __all__:
        return getattr(import_module("chipshooter.viz.figures"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
