"""How long the table and the tray take to travel, one move at a time."""

from bisect import bisect_right

from chipshooter.scenarios.machine import Machine, Speed


def table_move_s(machine: Machine, speed: Speed, mm: float) -> float:
    """The table's time for a distance along its longer axis."""
    if knots := machine.table.knots:
        beyond = min(bisect_right(knots, mm, key=lambda knot: knot[0]), len(knots) - 1)
        (near_mm, near_s), (far_mm, far_s) = knots[beyond - 1], knots[beyond]
        return near_s + (far_s - near_s) * (mm - near_mm) / (far_mm - near_mm)
    free_mm = speed.free_mm or 0.0
    if mm <= free_mm:
        return speed.index_s * mm / free_mm if mm else 0.0
    return speed.index_s + (mm - free_mm) / machine.mm_per_s


def tray_move_s(machine: Machine, speed: Speed, start: float, end: float) -> float:
    """The tray's time between two positions, with the joints on the way."""
    slots, crossing = abs(end - start), crossing_s(machine, start, end)
    if slots <= speed.free_slots and machine.tray.section(start) == machine.tray.section(end):
        return speed.index_s * slots / speed.free_slots if slots else 0.0
    return max(0.0, speed.index_s + (slots - speed.free_slots) / machine.slots_per_s + crossing)


def crossing_s(machine: Machine, start: float, end: float) -> float:
    """The part of a tray move that is spent on joints."""
    tray = machine.tray
    return tray.crossing_s * abs(tray.section(end) - tray.section(start)) if tray.joints else 0.0
