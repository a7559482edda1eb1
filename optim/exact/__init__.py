"""The proved optimum for small boards, and for each of the two subproblems."""

from chipshooter.optim.exact.solver import best_sequence, best_tray, exact

__all__ = ["best_sequence", "best_tray", "exact"]
