"""Print this project's versions of the thesis's tables, and the checks on its baselines."""

import argparse
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from chipshooter import read_board, read_machine
from chipshooter.optim.bounds import lower_bounds, tact_bound
from chipshooter.optim.methods import METHODS
from chipshooter.optim.planning.comparing import compare
from chipshooter.optim.problem import Problem, Settings
from chipshooter.optim.thesis.costs import distances_mm, integer_costs
from chipshooter.optim.thesis.lin_kernighan import LinKernighan
from chipshooter.optim.thesis.paths import cheapest_path
from chipshooter.optim.thesis.place_by_type import inner_state_first, inter_state_first
from chipshooter.optim.thesis.states import SharedNode
from chipshooter.optim.thesis.tours import three_opt, two_opt
from chipshooter.scenarios.board import Board, Job, Part
from chipshooter.scenarios.machine import Machine

PAIRWISE, DIRECT = "pairwise-exchange", "pairwise-exchange-direct"
BY_TYPE = ["inter-state-first", "inner-state-first", "adjacent-reel", "close-group"]
THESIS = [method for method in METHODS if method not in ("anneal", "exact")]
FUJI, MVII = read_machine("fuji"), read_machine("mvii")


def fuji_with(**speed: float) -> Machine:
    data = FUJI.to_dict()
    return Machine.model_validate(data | {"speeds": [data["speeds"][0] | speed]})


class Bench:
    """The boards, and each run on them, which several tables may share."""

    def __init__(self, shared: Path, names: list[str] | None) -> None:
        self.shared = shared
        paths = sorted((shared / "boards").glob("*.csv"))
        if not paths or set(names or ()) - {path.stem for path in paths}:
            raise SystemExit(f"{shared / 'boards'} has: {', '.join(path.stem for path in paths)}")
        boards = [read_board(path) for path in paths if not names or path.stem in names]
        self.boards = sorted(boards, key=lambda board: len(board.parts))
        self.runs = cache(self._runs)

    def _runs(self, machine: Machine, methods: tuple[str, ...]) -> pd.DataFrame:
        return compare(self.boards, machine, methods).table

    def figures(self, machine: Machine, column: str = "assembly_s") -> pd.DataFrame:
        """A row for each board and a column for each of the thesis's methods."""
        runs = self.runs(machine, tuple(THESIS))
        return runs.pivot_table(column, "board", "method", sort=False)

    def each(self, figure: Callable[[Board], object]) -> pd.Series:
        return pd.Series({board.name: figure(board) for board in self.boards})


def gap(time_s: pd.Series, bound_s: pd.Series) -> pd.Series:
    return 100 * (1 - bound_s / time_s)


def table_3_3(bench: Bench) -> pd.DataFrame:
    """Table 3.3: place by type on `fuji`, in seconds."""
    sizes = {"parts": lambda board: len(board.parts), "types": lambda board: len(board.types)}
    columns = {name: bench.each(size) for name, size in sizes.items()}
    return pd.DataFrame(columns).join(bench.figures(FUJI)[BY_TYPE])


def variants(bench: Bench) -> pd.DataFrame:
    """Section 3.2.1: inner-state-first by heuristic, inter-state-first by rule, in seconds."""
    methods = {
        "2-opt": partial(inner_state_first, heuristic=two_opt),
        "3-opt": partial(inner_state_first, heuristic=three_opt),
        "Lin-Kernighan": inner_state_first,
    } | {rule.value: partial(inter_state_first, shared_node=rule) for rule in SharedNode}
    rows = bench.each(lambda board: Problem(FUJI, (Job(board),)))
    return pd.DataFrame(
        {name: rows.map(lambda p, m=m: m(p, Settings()).total_s) for name, m in methods.items()}
    )


def table_3_6(bench: Bench) -> pd.DataFrame:
    """Tables 3.6 and 3.8, in seconds on `fuji`, with the gap of pairwise exchange to LB1 (4.4)."""
    table = bench.figures(FUJI)[["adjacent-reel", DIRECT, PAIRWISE]]
    bound_s = bench.each(lambda board: tact_bound(board, FUJI))
    return table.assign(**{"gap %": gap(table[PAIRWISE], bound_s)})


def table_3_7(bench: Bench) -> pd.DataFrame:
    """Table 3.7: run times on `fuji`, in seconds."""
    return bench.figures(FUJI, "run_s")


def table_4_1(bench: Bench) -> pd.DataFrame:
    """Table 4.1: the bounds on `fuji` with a table of 5 mm to the index, in seconds."""
    slow = fuji_with(free_mm=5)
    rows = {board.name: dict(lower_bounds(board, slow)) for board in bench.boards}
    return pd.DataFrame(rows).T[["LB1", "LB2", "LB3", "LB4", "tray"]]


def table_5_1(bench: Bench) -> pd.DataFrame:
    """Table 5.1: the adapted pairwise exchange on `mvii`, whose rates are placeholders."""
    time_s = bench.figures(MVII)[PAIRWISE]
    bound_s = bench.each(lambda board: tact_bound(board, MVII))
    return pd.DataFrame({"LB5": bound_s, PAIRWISE: time_s, "gap %": gap(time_s, bound_s)})


def paths(bench: Bench) -> pd.DataFrame:
    """Paths through uniform random points: percent above the Held-Karp bound."""
    ruler, rows = fuji_with(free_mm=1e-3), {}
    heuristics = {
        "farthest insertion": lambda problem: problem.start,
        "2-opt": two_opt,
        "3-opt": three_opt,
        "Lin-Kernighan without kicks": LinKernighan(kicks_per_node=0),
        "Lin-Kernighan": LinKernighan(),
    }
    for count in (100, 300, 1000):
        spots = np.random.default_rng(count).uniform(0, 1000, (count, 2)).tolist()
        parts = tuple(Part(f"P{number}", x, y, "T") for number, (x, y) in enumerate(spots))
        bounds = lower_bounds(Board("uniform", parts), ruler)
        bound_mm, mm = (bounds["LB4"] - bounds["LB1"]) * ruler.mm_per_s, distances_mm(spots, spots)
        if count == 1000:
            del heuristics["3-opt"]  # a pass takes O(n³)
        found = {name: cheapest_path(integer_costs(mm), h) for name, h in heuristics.items()}
        rows[f"{count:,} points"] = {
            name: 100 * (mm[path[:-1], path[1:]].sum() / bound_mm - 1)
            for name, path in found.items()
        }
    return pd.DataFrame(rows).T


def lkh(bench: Bench) -> pd.DataFrame:
    """Pairwise exchange: percent above the same method with LKH as its Lin-Kernighan."""
    targets = pd.read_csv(bench.shared / "targets.csv")
    lkh_s = targets.pivot_table("lkh_exchange_s", "board", "machine", sort=False)
    machines = {"fuji": FUJI, "slow-table": read_machine(bench.shared / "machines/slow-table.toml")}
    above = {name: bench.figures(m)[PAIRWISE] / lkh_s[name] - 1 for name, m in machines.items()}
    return 100 * pd.DataFrame(above).reindex([board.name for board in bench.boards]).dropna()


def default(bench: Bench) -> pd.DataFrame:
    """The default search against the best of the thesis's methods, in seconds."""
    columns = {}
    for machine in (FUJI, MVII):
        anneal_s = bench.runs(machine, ("anneal",)).set_index("board")["assembly_s"]
        columns[f"{machine.name}: thesis"] = bench.figures(machine).min(axis=1)
        columns[f"{machine.name}: anneal"] = anneal_s
    return pd.DataFrame(columns)


def exact(bench: Bench) -> pd.DataFrame:
    """`exact` on random parts of each board, on `fuji`: seconds to the proof, if under 10."""
    rows = {}
    for board in bench.boards:
        shuffled = np.random.default_rng(0).permutation(np.array(board.parts))
        samples = [Board(f"{count} parts", tuple(shuffled[:count])) for count in (10, 14, 16)]
        table = compare(samples, FUJI, ["exact"], Settings(seconds=10)).table.set_index("board")
        rows[board.name] = table["run_s"].where(table["status"] == "optimal")
    return pd.DataFrame(rows).T


TABLES = {
    "3.3": table_3_3,
    "3.2.1": variants,
    "3.6": table_3_6,
    "3.7": table_3_7,
    "4.1": table_4_1,
    "5.1": table_5_1,
    "paths": paths,
    "lkh": lkh,
    "exact": exact,
    "default": default,
}


def markdown(table: pd.DataFrame) -> str:
    """The table with a last row of means."""
    cells = table.map(lambda figure: f"{figure:,}" if isinstance(figure, int) else f"{figure:.2f}")
    means = table.select_dtypes(float).mean(skipna=False).map("{:.2f}".format)
    cells.loc["mean"] = means.reindex(table.columns, fill_value="")
    rows = [["", *table.columns], ["---", *["---:"] * len(table.columns)]]
    rows += cells.replace("nan", "–").reset_index().to_numpy().tolist()
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="holds boards/")
    parser.add_argument("--boards", nargs="+", metavar="NAME", help="default: all")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=list(TABLES))
    arguments = parser.parse_args()
    bench, started = Bench(arguments.shared, arguments.boards), time.monotonic()
    for name in arguments.tables:
        print(f"{TABLES[name].__doc__}\n\n{markdown(TABLES[name](bench))}\n", flush=True)
    print(f"The benchmark took {time.monotonic() - started:.0f} s.")


if __name__ == "__main__":
    main()
