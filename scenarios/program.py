"""A linear or integer program, written a variable and a constraint at a time, for HiGHS."""

from collections.abc import Mapping
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Answer(NamedTuple):
    """The best values found, if any, and an objective that no values can go below."""

    values: NDArray[np.float64] | None
    bound: float


class Program:
    """Minimize a linear cost over variables from 0 to an upper limit."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._uppers: list[float] = []
        self._whole: list[bool] = []
        self._rows: list[tuple[Mapping[int, float], float, float]] = []

    def variable(self, cost: float = 0.0, upper: float = 1.0, *, whole: bool = False) -> int:
        """Add a variable, and return its number."""
        self._costs.append(cost)
        self._uppers.append(upper)
        self._whole.append(whole)
        return len(self._costs) - 1

    def constrain(self, terms: Mapping[int, float], low: float = -inf, high: float = inf) -> None:
        """Keep Σ factor × variable between two limits."""
        self._rows.append((terms, low, high))

    def solve(self, seconds: float | None = None) -> Answer:
        """Solve to optimality, or for as long as is allowed."""
        from scipy.optimize import Bounds, LinearConstraint, milp  # Slow to import.
        from scipy.sparse import csr_array

        terms, lows, highs = zip(*self._rows, strict=True)
        matrix = csr_array(
            (
                [float(factor) for row in terms for factor in row.values()],
                [variable for row in terms for variable in row],
                np.cumsum([0, *map(len, terms)]),
            ),
            shape=(len(terms), len(self._costs)),
        )
        result = milp(
            np.array(self._costs),
            integrality=np.array(self._whole, dtype=int),
            bounds=Bounds(0, np.array(self._uppers)),
            constraints=LinearConstraint(matrix, lows, highs),
            options={"mip_rel_gap": 0.0, "time_limit": seconds or inf},
        )
        bound = result.fun if result.success else result.mip_dual_bound
        return Answer(result.x, -inf if bound is None else float(bound))
