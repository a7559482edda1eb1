"""A new plan against the programs that are run today."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from chipshooter.optim.given import as_given
from chipshooter.optim.problem import Problem
from chipshooter.scenarios.errors import InputError, warn
from chipshooter.scenarios.packing.reuse import with_those_that_fit
from chipshooter.scenarios.plan import Plan
from chipshooter.scenarios.tray import Tray


def time_programs(problem: Problem, trays: Mapping[str, Tray]) -> list[Plan]:
    """Each board that was given as a program, on its tray, if the machine can run it so."""
    programs = []
    for board in (job.board for job in problem.jobs if job.board.name in trays):
        try:
            programs.append(as_given(board, problem.machine, trays[board.name]))
        except InputError as error:
            warn([f"{board.name} cannot be timed as a program, so no saving is quoted. {error}"])
    return programs


def against_today(plan: Plan, problem: Problem, programs: Sequence[Plan]) -> Plan:
    """The plan with each program's time, and with the tray that the programs run on.

    Where their trays clash, the first program is taken to be the one on the machine.
    """
    if not programs:
        return plan
    tray = programs[0].tray
    for program in programs[1:]:
        tray = with_those_that_fit(plan.machine, problem.tapes, tray, program.tray.reels)
    times_s = {program.boards[0].name: program.total_s for program in programs}
    boards = tuple(replace(own, baseline_s=times_s.get(own.name)) for own in plan.boards)
    return replace(plan, boards=boards, baseline_tray=tray)
