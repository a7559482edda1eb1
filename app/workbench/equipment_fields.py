"""The forms for a machine file and a line file, with where a maker's manual has each figure."""

from typing import get_args

from chipshooter.scenarios.program_form import Corner, ProgramField
from chipshooter.workbench.forms import Field, Group, flag, number, numbers, points, words

_YES_NO = ("yes", "no")
_EXCHANGE = (
    "The specifications’ “board loading time”, from the last part to the next board’s first."
)


def _origin(text: str) -> object:
    return text.strip() if text.strip() in get_args(Corner) else numbers(text)


NEW_PROGRAM = {
    "columns": [
        {"header": name.title(), "field": name} for name in ("ref", "x", "y", "slot", "half")
    ]
}

MACHINE = (
    Group(
        "The turret",
        "Most figures are in the table of specifications at the front of the maker’s manual.",
        (
            Field("name", "Name", "What reports call it."),
            Field(
                "heads", "Heads", "“Number of heads” in the specifications, not of nozzles.", number
            ),
            Field("exchange_s", "Board exchange, s", _EXCHANGE, number, "0"),
            Field(
                "repick_after",
                "Cycles until a miss is picked again",
                "From pick to vision, in the drawing of the turret’s stations.",
                number,
                "1",
            ),
            Field(
                "estimated",
                "The rates are estimates",
                "Say yes until the machine is calibrated.",
                flag,
                "no",
                _YES_NO,
            ),
        ),
    ),
    Group(
        "Speeds",
        "One row for each head speed, the fastest first.",
        (
            Field(
                "tact_s",
                "Tact, s",
                "The table of tact times by head speed, or by part size.",
                number,
            ),
            Field(
                "free_mm",
                "Free table travel, mm",
                "The tact’s condition, as in “table move within 20 mm”.",
                number,
            ),
            Field(
                "free_slots",
                "Free tray travel, slots",
                "Its other one, as in “feeder move within 1 pitch”.",
                number,
            ),
            Field(
                "table_factor",
                "Table factor",
                "The table’s speeds for heavy parts: 60% is 1.67.",
                number,
                "1",
            ),
        ),
        "speeds",
        {"tact_s": 0.3, "free_mm": 20, "free_slots": 1},
    ),
    Group(
        "Table and tray",
        "Manuals often call the table XY, and the tray the Z or D axis, or the feeder carriage.",
        (
            Field(
                "table.mm_per_s",
                "Table speed, mm/s",
                "The axes’ speeds, or the slope of the chart of move times.",
                number,
                "as in the free travel",
            ),
            Field(
                "table.y_factor",
                "A move along y counts",
                "The speed along x, over that along y.",
                number,
                "1",
            ),
            Field(
                "table.curve",
                "Table curve",
                "Points of that chart in mm and s, as in 2 0.1; 20 0.4.",
                points,
                "none",
            ),
            Field(
                "tray.slots",
                "Slots",
                "“Number of feeder inputs”, counted in single 8 mm feeders.",
                number,
            ),
            Field(
                "tray.slots_per_s",
                "Tray speed, slots/s",
                "The carriage’s speed, over the pitch of its slots.",
                number,
                "as in the free travel",
            ),
            Field(
                "tray.curve",
                "Tray curve",
                "Points of the chart of tact by feeder move, in slots and s.",
                points,
                "none",
            ),
            Field(
                "tray.joints",
                "Joints after slot",
                "The carriage’s drawing: the last slot of the first tray.",
                numbers,
                "none",
            ),
            Field(
                "tray.crossing_s",
                "Crossing a joint, s",
                "Seldom stated. A calibration measures it.",
                number,
                "0",
            ),
        ),
    ),
    Group(
        "Feeders",
        "One row for each kind that you own. Without any, every reel fits any one slot.",
        (
            Field("name", "Name", "What the set-up sheet calls it, such as its order number."),
            Field("tape_mm", "Tape, mm", "The list of feeders or cassettes.", number),
            Field("tape", "Kind of tape", "The same list.", options=("paper", "embossed")),
            Field("width", "Width, slots", "“Pitches occupied” in that list.", number, "1"),
            Field("double", "Two reels", "A “double” or “twin” feeder.", flag, "no", _YES_NO),
            Field("stock", "Stock", "How many you own.", number, "no limit"),
            Field(
                "blocked_slots",
                "Blocked slots",
                "The notes on where a feeder cannot be mounted.",
                numbers,
                "none",
            ),
        ),
        "feeders",
        {"name": "8-paper", "tape_mm": 8, "tape": "paper"},
    ),
    Group(
        "Dead space",
        "Only for neighbours that need another gap than their widths imply.",
        (
            Field("left", "Feeder on the left"),
            Field("right", "Feeder on the right"),
            Field(
                "slots", "Empty slots", "The table of which feeders may stand side by side.", number
            ),
        ),
        "dead_space",
        {"slots": 1},
    ),
    Group(
        "The program’s form",
        "The manual’s chapter on NC data has these, and an exported program shows most of them.",
        (
            Field(
                "program.separator",
                "Separator",
                "",
                str,
                "comma",
                ((";", "semicolon"), ("\t", "tab"), ("|", "bar"), (" ", "space"), (",", "comma")),
            ),
            Field("program.header", "Header line", "", flag, "yes", _YES_NO),
            Field("program.unit", "Unit", example="mm", options=("mm", "um", "mil", "inch")),
            Field("program.decimals", "Decimals", "", number, "3"),
            Field(
                "program.decimal_mark",
                "Decimal mark",
                example="point",
                options=((".", "point"), (",", "comma")),
            ),
            Field("program.line_ends", "Line ends", example="crlf", options=("crlf", "lf")),
            Field("program.suffix", "File name ending", example=".csv"),
            Field("program.halves", "Words for a double feeder’s halves", "", words, "left, right"),
            Field(
                "program.origin",
                "Origin",
                "The drawing of the axes: x, y in mm, or a corner such as bottom-left.",
                _origin,
                "0, 0",
            ),
            Field(
                "program.rotation_sense",
                "Sense of rotation",
                "The drawing of the placement angle.",
                example="counterclockwise",
                options=("counterclockwise", "clockwise"),
            ),
            Field(
                "program.rotation_offset",
                "Added to each angle",
                "The angle of a part as it lies in its tape.",
                number,
                "0",
            ),
            Field(
                "program.mirror_bottom",
                "Mirror the bottom",
                "Yes if the file has the bottom as seen from the top.",
                flag,
                "no",
                _YES_NO,
            ),
        ),
        needs="program",
    ),
    Group(
        "The program’s columns",
        "Each holds a field of the step, or the same text in every line.",
        (
            Field("header", "Header"),
            Field("field", "Field", example="a fixed text", options=get_args(ProgramField)),
            Field("text", "Fixed text", read=str),
        ),
        "program.columns",
        {"header": "Column", "text": ""},
        needs="program",
    ),
)

LINE = (
    Group("The line", "", (Field("name", "Name", "What reports call it.", example="as its file"),)),
    Group(
        "Stations",
        "In the order in which a board passes them. A station without a turret needs one of the "
        "three times; with the time for a board alone, it is a printer or an oven.",
        (
            Field("machine", "Machine", example="no turret"),
            Field("name", "Name"),
            Field(
                "buffer",
                "Buffer",
                "How many boards can wait on the conveyor before it.",
                number,
                "0",
            ),
            Field("exchange_s", "Exchange, s", _EXCHANGE, number),
            Field(
                "seconds_per_part", "Part, s", "3,600 over a placer’s real parts an hour.", number
            ),
            Field(
                "seconds_per_trip",
                "Trip, s",
                "One trip of a gantry’s head, from its log or a stopwatch.",
                number,
            ),
            Field(
                "seconds_per_board",
                "Board, s",
                "A printer’s cycle, or an oven’s pitch over its speed.",
                number,
            ),
            Field("nozzles", "Nozzles", "The parts that the head takes on a trip.", number),
            Field("reels", "Reels", "“Number of feeder inputs”, trays included.", number),
            Field("mounts", "Mounts", "Some of smd, unknown, tray, through-hole and hand.", words),
            Field(
                "exclude",
                "Exclude",
                "What its range of parts rules out, as in package:*0402*.",
                words,
            ),
        ),
        "stations",
        {"machine": "fuji"},
    ),
)
