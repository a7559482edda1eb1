"""How often the default search finds the optimum of tiny random boards on machines with feeders."""

import argparse
import sys
from pathlib import Path

from chipshooter.optim.problem import Problem
from chipshooter.optim.solve import solve
from chipshooter.scenarios.board import Job

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.brute_force import tiny_cases

SAME_TIME_S = 1e-4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    missed = 0
    for number, case in enumerate(tiny_cases(arguments.cases, arguments.seed), start=1):
        board, machine, best_s = case
        total_s = solve(Problem(machine, (Job(board),))).total_s
        if total_s > best_s + SAME_TIME_S:
            missed += 1
            print(
                f"Case {number} takes {total_s:.4f} s, and could take {best_s:.4f} s.", flush=True
            )
    print(f"The optimum was found in {arguments.cases - missed} of {arguments.cases} cases.")


if __name__ == "__main__":
    main()
