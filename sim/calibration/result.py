"""What a calibration found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from chipshooter.scenarios.machine import Machine

if TYPE_CHECKING:
    import pandas as pd


class Parameter(NamedTuple):
    """One rate with its 95% interval. `remedy` names the run that would settle an open one."""

    value: float
    low: float
    high: float
    identified: bool
    start: float
    meaning: str
    remedy: str | None = None


class Reading(NamedTuple):
    """One measured time, beside the simulator's for the starting and the fitted machine."""

    row: int
    plan: str
    boards: int
    measured_s: float
    start_s: float
    fitted_s: float
    flagged: bool

    @property
    def residual_s(self) -> float:
        """Measured less fitted."""
        return self.measured_s - self.fitted_s


@dataclass(frozen=True)
class Calibration:
    """The fitted machine, and the evidence for it. `noise_s` is the error of one reading."""

    machine: Machine
    parameters: Mapping[str, Parameter]
    readings: tuple[Reading, ...]
    noise_s: float
    accelerates: bool
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Calibration({self.machine.name}: {self.summary})"

    @property
    def undetermined(self) -> tuple[str, ...]:
        """The names of the rates that the times leave open."""
        return tuple(name for name, rate in self.parameters.items() if not rate.identified)

    @property
    def summary(self) -> str:
        """The outcome in a few words."""
        rates, used = len(self.parameters), sum(not reading.flagged for reading in self.readings)
        found = rates - len(self.undetermined)
        return f"{found} of {rates} rates found from {used} time{'s' * (used != 1)}"

    @property
    def errors(self) -> tuple[float, float]:
        """The mean error of the starting and of the fitted machine, as shares of the good times."""
        good = self.runs.query("not flagged")
        errors = good[["start_s", "fitted_s"]].div(good["measured_s"], axis=0) - 1
        before, after = errors.abs().mean()
        return float(before), float(after)

    @property
    def rates(self) -> "pd.DataFrame":
        """A row for each rate, with the fields of `Parameter`."""
        import pandas as pd  # Slow to import.

        return pd.DataFrame(list(self.parameters.values()), index=list(self.parameters))

    @property
    def runs(self) -> "pd.DataFrame":
        """A row for each measured time, with the fields of `Reading` and `residual_s`."""
        import pandas as pd  # Slow to import.

        residuals_s = [reading.residual_s for reading in self.readings]
        return pd.DataFrame(list(self.readings)).assign(residual_s=residuals_s)

    def to_dict(self) -> dict[str, Any]:
        """The calibration as a JSON document."""
        return {
            "parameters": {name: rate._asdict() for name, rate in self.parameters.items()},
            "runs": self.runs.to_dict("records"),
            "noise_s": self.noise_s,
            "accelerates": self.accelerates,
            "estimated": self.machine.estimated,
            "warnings": list(self.warnings),
            "machine": self.machine.to_dict(),
        }
