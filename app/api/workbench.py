"""What the workbench needs of the simulator and the optimizer, beyond the public API."""

from chipshooter.optim.compiling_ahead import compiling_in_the_background
from chipshooter.optim.planning.merging import MergeCandidate, merge_candidates
from chipshooter.sim.opening import as_plan_or_line
from chipshooter.sim.week import JobOdds

__all__ = [
    "JobOdds",
    "MergeCandidate",
    "as_plan_or_line",
    "compiling_in_the_background",
    "merge_candidates",
]
