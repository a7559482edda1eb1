from functools import cache
from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from chipshooter.optim.planning.lines.problem import LineProblem
from chipshooter.optim.planning.schedules import fewest_changes as module
from chipshooter.scenarios.board import Board, Job, Part
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.line import Line, Station
from chipshooter.scenarios.revision import revised
from chipshooter.scenarios.tray import Tray

TYPES, SLOTS = "ABCDEFG", 4
MACHINE = revised(read_machine("fuji"), {("tray", "slots"): SLOTS})
TRAYS = [frozenset(types) for size in range(SLOTS + 1) for types in combinations(TYPES, size)]
some_types = st.frozensets(st.sampled_from(TYPES), min_size=1, max_size=SLOTS)


@cache
def by_brute_force(loaded, boards):
    """The fewest loads over every order and every content of the tray."""
    return min(
        (
            len(tray - loaded) + by_brute_force(tray, boards - {board})
            for board in boards
            for tray in TRAYS
            if board <= tray <= board | loaded
        ),
        default=0,
    )


@given(st.lists(some_types, min_size=1, max_size=5), some_types | st.just(frozenset()))
def test_the_bound_is_the_optimum_on_plain_slots_and_stays_true_when_cut_short(boards, loaded):
    jobs = [Job(Board("b", [Part(t, 0, 0, t) for t in sorted(types)])) for types in boards]
    station = Station(MACHINE, current=Tray.in_order(sorted(loaded)))
    problem = LineProblem(Line([station]), tuple(jobs))
    least = by_brute_force(loaded, frozenset(boards))
    assert module.fewest_changes(problem).reels == least
    most_work, module._MOST_WORK = module._MOST_WORK, 40
    try:
        assert len(set().union(*boards) - loaded) <= module.fewest_changes(problem).reels <= least
    finally:
        module._MOST_WORK = most_work


def test_jobs_that_fill_the_tray_meet_the_bound_by_pairs(monkeypatch):
    """Nothing can stay on a full tray, so each job costs what it lacks from the one before."""
    monkeypatch.setattr(module, "_MOST_JOBS_TO_SEARCH", 0)
    boards = [frozenset(types) for types in ("ABCD", "AEFG", "BCEF", "ADEG", "BDFG")]
    jobs = [Job(Board("b", [Part(t, 0, 0, t) for t in sorted(types)])) for types in boards]
    fewest = module.fewest_changes(LineProblem(Line([Station(MACHINE)]), tuple(jobs)))
    assert fewest.reels == by_brute_force(frozenset(), frozenset(boards)) > len(TYPES)
