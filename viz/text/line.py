"""What sets a line's pace, in the words of both the terminal and the page."""

from typing import TYPE_CHECKING

from chipshooter.scenarios.errors import listed
from chipshooter.viz.text.wording import in_seconds

if TYPE_CHECKING:
    from chipshooter.scenarios.line_plan import LinePlan


def pace_remarks(line: "LinePlan") -> list[str]:
    """Whether a station with a fixed time sets the cycle, and which times are only estimates."""
    placing = [share for share in line.stations if share.station.takes]
    slowest = line.bottleneck
    remarks = []
    if not slowest.station.takes:
        placing_s = max(line.mean(share.cycle_s) for share in placing)
        remarks.append(
            f"{slowest.name} sets the pace with its fixed time, which no balance can shorten. "
            f"The slowest station that places parts takes {in_seconds(placing_s)}."
        )
    if estimated := [share.name for share in placing if share.shares]:
        remarks.append(
            f"The time of {listed(estimated)} is an estimate from the line file, and no simulation."
            + f" It sets the pace, so time a board on {slowest.name}." * bool(slowest.shares)
        )
    return remarks
