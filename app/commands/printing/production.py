"""A production run in a few lines of the terminal."""

import chipshooter
from chipshooter.commands.printing.terminal import print_facts, print_table, say
from chipshooter.scenarios.errors import with_flags
from chipshooter.viz.text.advice import (
    advice_rows,
    against_coupled,
    guessed_sizes,
    reels_at_the_start,
    without_gain,
)
from chipshooter.viz.text.schedule import about_the_runs, odds_rows
from chipshooter.viz.text.wording import count, duration, in_seconds, percent

_REELS_SHOWN = 10


def print_production(production: "chipshooter.Production") -> None:
    """One machine's rate, its time by cause, and what would raise the rate."""
    times = ", ".join(
        f"{cause} {duration(seconds)}" for cause, seconds in production.time_s.items() if seconds
    )
    say(f"\n{production.boards:,} boards in a row")
    print_facts([*_totals(production), ("Time goes to", times)])
    _print_advice_and_reels(production, by_station=False)


def print_line_production(production: "chipshooter.LineProduction") -> None:
    """A line's rate, each station's time by cause, and what would raise the rate."""
    plan = production.plan
    times = production.station_time_s
    board = plan.boards[production.board].name
    say(f"{count(production.boards, 'board')} of {board} on {plan.name}")
    clean = f"{in_seconds(production.cycle_s)}, or {3600 / production.cycle_s:.2f} boards an hour"
    facts = [*_totals(production), ("Cycle", f"{clean}, without faults")]
    facts.append(("Bottleneck", production.bottleneck))
    if load := production.operator_load:
        operators = production.staffing.operators
        facts.append(("Operators", f"{operators}, busy for {percent(load)} of the time"))
    print_facts(facts)
    rows = [
        (
            cause,
            *(percent(seconds.get(cause, 0.0) / production.total_s) for seconds in times.values()),
        )
        for cause in production.causes
    ]
    say()
    print_table(("Time goes to", *times), rows)
    _print_advice_and_reels(production, by_station=True)
    if others := [other.name for other in plan.boards if other.name != board]:
        say(f"The line also builds {', '.join(others)}. Choose one with --board.")


def print_schedule_production(production: "chipshooter.ScheduleProduction") -> None:
    """Each job's likely finish and its odds, and where the hours go."""
    header = "Job", "Due", "Planned", "Likely", "9 runs in 10", "On time"
    print_table(header, odds_rows(production.schedule, production.jobs))
    times = (f"{cause} {duration(seconds)}" for cause, seconds in production.time_s.items())
    spare = sum(row.spare for row in production.reels_to_fetch)
    loads = count(sum(row.load for row in production.reels_to_fetch), "reel")
    say()
    print_facts([("Time goes to", ", ".join(times)), ("To fetch", f"{loads}, and {spare} spare")])
    for sentence in about_the_runs(production):
        say(with_flags(sentence))


def _totals(
    production: "chipshooter.Production | chipshooter.LineProduction",
) -> list[tuple[str, str]]:
    rate = f"{production.boards_per_hour:.2f} boards an hour for this order"
    rate += reels_at_the_start(production)
    if production.interval is None:
        rate += "; give --runs for an interval"
    elif production.faults.are_random:
        rate += "; 95% interval {:.2f} to {:.2f}".format(*production.interval)
    sustained = f"{production.sustained_boards_per_hour:.1f} boards an hour in a long run"
    if any(station.sizes for station in production.floor.stations):
        sustained += ", in which reels run out at their average pace"
    return [("Total", duration(production.total_s)), ("Rate", rate), ("Sustained", sustained)]


def _print_advice_and_reels(
    production: "chipshooter.Production | chipshooter.LineProduction", *, by_station: bool
) -> None:
    if coupled := against_coupled(production):
        say(coupled)
    if advice := advice_rows(production):
        say()
        header = ("What one more would bring", "Boards an hour", "Share", "95% interval")
        columns = len(header) - (not any(row.interval for row in advice))
        print_table(header[:columns], (row[:columns] for row in advice))
    if note := without_gain(production):
        say(note)
    if reels := production.reel_records[:_REELS_SHOWN]:
        rows = [
            (
                reel["type"] + f" on {reel['station']}" * by_station,
                f"{reel['size']:,}" + "?" * reel["guessed"],
                f"{reel['changes']:.1f}",
                f"{reel['first_board']:.0f}",
                duration(reel["first_s"]),
            )
            for reel in reels
        ]
        say()
        titles = ("Reels that run out first", "On a reel", "Changes", "First on board", "After")
        print_table(titles, rows)
    if note := guessed_sizes(production):
        say(note)
