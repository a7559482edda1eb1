"""What a production run's what-ifs say, in the words of both the terminal and the page."""

from typing import TYPE_CHECKING, NamedTuple

from chipshooter.viz.text.wording import duration, percent

if TYPE_CHECKING:
    from chipshooter.sim.floor.outcome import Outcome, WhatIf


class Advice(NamedTuple):
    """A change, with its gain in boards an hour, as a share of the rate, and as an interval."""

    change: str
    gain: str
    share: str
    interval: str


def advice_rows(production: "Outcome") -> list[Advice]:
    """Each change whose gain can be told from none, the best first."""
    tried = [t for t in production.what_ifs if t.is_clear and t.change != "coupled trays"]
    is_line = len(production.station_time_s) > 1
    is_random = production.faults.are_random
    return [
        Advice(
            _change(what_if, is_line),
            f"{what_if.gain:+z.2f}",
            percent(what_if.gain / production.boards_per_hour),
            "{:+z.2f} to {:+z.2f}".format(*what_if.interval)
            if what_if.interval and is_random
            else "",
        )
        for what_if in sorted(tried, key=lambda what_if: -what_if.gain)
    ]


def without_gain(production: "Outcome") -> str | None:
    """The changes that were tried in vain. Where nothing was lost, there is nothing to say."""
    tried = [t for t in production.what_ifs if not t.is_clear and t.change != "coupled trays"]
    if not (tried and any(run.has_faults for run in production.runs)):
        return None
    changes = (_change(what_if, is_line=True) for what_if in tried)
    return f"No gain can be told from none for: {', '.join(c[0].lower() + c[1:] for c in changes)}."


def reels_at_the_start(production: "Outcome") -> str:
    """What the order's own rate depends on, as a text that follows "this order"."""
    sizes = [size for station in production.floor.stations for size in station.sizes.values()]
    if not sizes:
        return ""
    if any(size.left is not None for size in sizes):
        return ", from the reels as they are"
    return ", from part-used reels" if production.faults.part_used else ", from full reels"


def against_coupled(production: "Outcome") -> str | None:
    """How the run with the trays in turn compares with one on coupled trays."""
    if (coupled := production.coupled) is None:
        return None
    return (
        f"With the trays coupled, the run takes {duration(coupled.total_s)}, at "
        f"{coupled.boards_per_hour:.2f} boards an hour. "
        + saving(production.total_s, coupled.total_s)
    )


def saving(in_turn_s: float, coupled_s: float) -> str:
    """What trays in turn save, or cost, as a sentence."""
    saved_s = coupled_s - in_turn_s
    if abs(saved_s) < 0.005:
        return "Trays in turn save nothing here."
    verb = "save" if saved_s > 0 else "cost"
    return f"Trays in turn {verb} {duration(abs(saved_s))}, or {percent(abs(saved_s) / coupled_s)}."


def guessed_sizes(production: "Outcome") -> str | None:
    """The key to the mark on a reel size that is a guess."""
    if not any(reel["guessed"] for reel in production.reel_records):
        return None
    return (
        "A reel size with a ? is only the usual one for its tape. Give the true one as reel_size "
        "in a parts file."
    )


def _change(what_if: "WhatIf", is_line: bool) -> str:
    if what_if.change == "buffer place":
        return f"A buffer place before {what_if.station}"
    if what_if.change == "operator":
        return "An operator"
    station = f" on {what_if.station}" * is_line
    place = f", in {what_if.place}"
    return f"A reel of {what_if.type}{station}{place if what_if.place else ''}"
