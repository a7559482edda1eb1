from dataclasses import replace

import pytest
import simpy
from hypothesis import given

from chipshooter.scenarios.board import Part
from chipshooter.scenarios.examples import pairwise_exchange_example
from chipshooter.scenarios.files.machine import read_machine
from chipshooter.scenarios.machine import Machine
from chipshooter.scenarios.reel import Reel
from chipshooter.scenarios.tray import Step, Tray
from chipshooter.sim import validate as validation
from chipshooter.sim.formula import cycle_times
from chipshooter.sim.random_cases import random_case, random_machine
from chipshooter.sim.simulator import Recorder, Shooter, assembly_time
from support.plans import trace_of
from support.strategies import rngs

FUJI = read_machine("fuji")


def changed(machine, **keys):
    return Machine.model_validate(machine.to_dict() | keys)


def durations(machine, tray, sequence):
    """The cycles, once simulator and formula have agreed on them."""
    simulated = list(trace_of(machine, tray, sequence).cycles.duration_s)
    assert simulated == pytest.approx(list(cycle_times(machine, tray.steps(sequence))), abs=1e-9)
    return simulated


@pytest.fixture
def example():
    board, machine = pairwise_exchange_example()
    return machine, [board.parts[number - 1] for number in (1, 3, 2, 6, 5, 4, 7, 8)]


@pytest.mark.parametrize(
    ("order", "seconds"), [("ABC", 28.4), ("BAC", 26.9), ("CAB", 26.9), ("BCA", 28.4)]
)
def test_the_worked_example_on_each_tray(example, order, seconds):
    machine, sequence = example
    assert assembly_time(machine, Tray.in_order(order).steps(sequence)) == pytest.approx(seconds)


def test_the_worked_example_cycle_by_cycle(example):
    machine, sequence = example
    expected = [0.1, *[1.6] * 5, 3.1, 3.1, 2.671, 2.671, 1.814, 1.6, 1.6, 2.243]
    assert durations(machine, Tray.in_order("BAC"), sequence) == pytest.approx(expected, abs=5e-4)


def test_a_timeline_event_by_event():
    # The tray holds up cycle 2, the table cycle 3, and the turret alone paces cycle 4.
    sequence = [Part("P1", 0, 0, "A"), Part("P2", 40, 5, "C"), Part("P3", 50, 5, "B")]
    trace = trace_of(FUJI, Tray.in_order("ABC"), sequence)
    events = {
        (op.cycle, op.lane, round(op.start_s, 6), round(op.end_s, 6), op.ref, op.head)
        for op in trace.operation_records
    }
    assert events == {
        (1, "pick", 0.0, 0.1, "P1", 1),
        (2, "turret", 0.1, 0.25, None, None),
        (2, "tray", 0.1, 0.4, "P2", None),
        (2, "pick", 0.4, 0.5, "P2", 2),
        (2, "place", 0.4, 0.5, "P1", 1),
        (3, "turret", 0.5, 0.65, None, None),
        (3, "table", 0.5, 0.8, "P2", None),
        (3, "tray", 0.5, 0.65, "P3", None),
        (3, "pick", 0.8, 0.9, "P3", 1),
        (3, "place", 0.8, 0.9, "P2", 2),
        (4, "turret", 0.9, 1.05, None, None),
        (4, "table", 0.9, 0.975, "P3", None),
        (4, "place", 1.05, 1.15, "P3", 1),
    }
    assert list(trace.cycles.cause) == ["turret", "tray", "table", "turret"]
    assert list(trace.cycles.delay_s) == pytest.approx([0, 0.15, 0.15, 0])
    assert trace.split == pytest.approx((0.85, 0.15, 0.15, 0))
    assert len(trace.operations) == len(events)


def test_a_slow_part_governs_from_its_pick_to_its_placement():
    machine = changed(read_machine("mvii"), heads=4, feeders=[], dead_space=[])
    sequence = [Part(f"P{n}", 0, 0, "A", speed=speed) for n, speed in enumerate([1, 1, 4, 1, 1])]
    expected = [0.1, 0.2, 0.3, 0.3, 0.3, 0.2, 0.2]
    assert durations(machine, Tray.in_order("A"), sequence) == pytest.approx(expected)


def test_a_slower_speed_frees_more_of_the_table_move():
    machine = changed(read_machine("mvii"), heads=2, feeders=[], dead_space=[])
    fast = [Part("P1", 0, 0, "A"), Part("P2", 32, 0, "A"), Part("P3", 32, 0, "A")]
    slow = [*fast[:2], replace(fast[2], speed=4)]
    assert durations(machine, Tray.in_order("A"), fast)[2] == pytest.approx(0.2 + 20 / 200)
    assert durations(machine, Tray.in_order("A"), slow)[2] == pytest.approx(0.3 + 10 / 200)


def small_machine(speeds, **tray):
    """Two heads, so that a part is placed one cycle after its pick."""
    return Machine(
        name="small", heads=2, speeds=speeds, table={"mm_per_s": 100}, tray={"slots": 20, **tray}
    )


def test_a_tray_that_accelerates():
    machine = small_machine(
        [{"tact_s": 0.2, "free_mm": 10}], curve=[[1, 0.12], [3, 0.2]], joints=[10], crossing_s=0.5
    )
    tray = Tray(tuple(map(Reel, (1, 2, 4, 11), "ABCD")))
    sequence = [Part(str(n), 0, 0, type_) for n, type_ in enumerate("AABCD")]
    # The index is 0.1 s. The moves are of 0, 1, 2 and 7 slots, the last over the joint.
    delays_s = [0, 0.12 - 0.1, 0.16 - 0.1, 0.36 + 0.5 - 0.1, 0]
    assert durations(machine, tray, sequence) == pytest.approx([0.1, *(0.2 + s for s in delays_s)])


def test_a_table_that_slows_once_a_heavy_part_lies_on_the_board():
    light = {"tact_s": 0.2, "free_mm": 10, "free_slots": 1}
    machine = small_machine([light, light | {"table_factor": 2}])
    spots = [(0, 1), (30, 2), (60, 1), (68, 1), (72, 1)]
    sequence = [Part(str(n), x, 0, "A", speed=speed) for n, (x, speed) in enumerate(spots)]
    # 30 mm take 0.3 s on the way to the heavy part and 0.6 s after it. Then 8 mm take 0.16 s.
    delays_s = [0, 0.3 - 0.1, 0.6 - 0.1, 0.16 - 0.1, 0]
    assert durations(machine, Tray.in_order("A"), sequence) == pytest.approx(
        [0.1, *(0.2 + s for s in delays_s)]
    )
    assert list(trace_of(machine, Tray.in_order("A"), sequence).cycles.table_factor) == [
        1,
        1,
        1,
        2,
        2,
        2,
    ]


def test_of_two_reels_a_part_takes_the_one_that_saves_travel():
    machine = small_machine([{"tact_s": 0.2, "free_mm": 10, "free_slots": 1}])
    tray = Tray(tuple(map(Reel, (1, 2, 11, 12), "ABCA")))
    sequence = [Part(str(n), 0, 0, type_) for n, type_ in enumerate("ABCA")]
    assert [step.reel.slot for step in tray.steps(sequence)] == [1, 2, 11, 12]
    assert durations(machine, tray, sequence) == pytest.approx([0.1, 0.2, 0.2 + 8 / 10, 0.2, 0.2])


def test_a_crossing():
    tray = Tray((Reel(74, "A", None, "8-paper"), Reel(77, "B", None, "8-paper")))
    trace = trace_of(read_machine("mvii"), tray, [Part("1", 0, 0, "A"), Part("2", 0, 0, "B")])
    assert trace.cycle_records[1].duration_s == pytest.approx(0.2 + 2 / 14 + 0.5)
    assert trace.split == pytest.approx((0.1 + 7 * 0.2, 0, 2 / 14, 0.5))


def test_the_halves_of_a_double_feeder():
    double = "8-paper-double"
    tray = Tray(
        (Reel(1, "A", "left", double), Reel(1, "B", "right", double), Reel(2, "C", None, "8-paper"))
    )
    sequence = [Part(str(n), 0, 0, type_) for n, type_ in enumerate("ABCA")]
    # Half a slot and three quarters are free; a slot and a quarter is not.
    expected = [0.1, 0.2, 0.2, 0.2 + 0.25 / 14]
    assert durations(read_machine("mvii"), tray, sequence)[:4] == pytest.approx(expected)


@pytest.mark.parametrize(("mm", "move_s"), [(5, 0.1), (20, 0.25), (30, 0.3), (70, 0.5)])
def test_a_table_curve_is_straight_between_its_points_and_beyond(mm, move_s):
    machine = changed(FUJI, table={"curve": [[10, 0.2], [30, 0.3]]})
    sequence = [Part("1", 0, 0, "A"), Part("2", 0, mm, "A")]
    assert durations(machine, Tray.in_order("A"), sequence)[2] == pytest.approx(
        0.1 + max(0.15, move_s)
    )


def test_the_first_pick_and_placement_wait_for_the_moves_from_home():
    machine = changed(FUJI, table={"home": [0, 0]}, tray={"slots": 100, "home": 5})
    cycles = durations(machine, Tray.in_order("A"), [Part("1", 60, 10, "A")])
    assert cycles == pytest.approx([4 * 0.15 + 0.1, 3 * 0.15 + 0.1])


@given(rngs)
def test_simulation_equals_formula(rng):
    machine = random_machine(rng)
    steps = random_case(rng, machine)
    shooter = Recorder(simpy.Environment(), machine, steps)
    assembly_s = shooter.run()
    assert [cycle.duration_s for cycle in shooter.cycles] == pytest.approx(
        list(cycle_times(machine, steps)), abs=1e-9
    )
    assert len(shooter.cycles) == len(steps) + machine.lag
    assert sum(shooter.split) == pytest.approx(assembly_s)


def test_a_step_is_picked_from_its_own_reel_whatever_its_type():
    near, far = Reel(1, "A"), Reel(9, "A")
    steps = (Step(Part("1", 0, 0, "A"), near), Step(Part("2", 0, 0, "A"), far))
    from_one_reel = tuple(step._replace(reel=near) for step in steps)
    added_s = assembly_time(FUJI, steps) - assembly_time(FUJI, from_one_reel)
    assert added_s == pytest.approx((8 - FUJI.speeds[0].free_slots) / FUJI.slots_per_s)
    assert cycle_times(FUJI, steps).sum() == pytest.approx(assembly_time(FUJI, steps))


@given(rngs)
def test_machines_that_share_a_clock_do_not_disturb_each_other(rng):
    env, machines = simpy.Environment(initial_time=100), [random_machine(rng) for _ in range(2)]
    cases = [(machine, random_case(rng, machine)) for machine in machines]
    ended = {}

    def work(number):
        yield Shooter(env, *cases[number]).start()
        ended[number] = env.now

    env.run(until=env.process(work(0)) & env.process(work(1)))
    assert ended == pytest.approx({n: 100 + assembly_time(*case) for n, case in enumerate(cases)})


def test_a_deadlock_is_an_error_and_no_short_time():
    class Stuck(Shooter):
        def tray(self):
            yield self.env.event()

    with pytest.raises(RuntimeError):
        Stuck(simpy.Environment(), FUJI, Tray.in_order("A").steps([Part("1", 0, 0, "A")])).run()


def test_validate_covers_the_hard_cases():
    result = validation.cross_check(None, 150, 0)
    assert result.passed
    assert len(result.covered) == 14


def test_validate_sees_a_difference(monkeypatch):
    monkeypatch.setattr(validation, "cycle_times", lambda *case: cycle_times(*case) + 1e-8)
    assert not validation.cross_check(FUJI, 3, 0).passed
