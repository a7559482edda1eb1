"""What PCB tools call their columns, and how to tell the tools apart."""

import re
from typing import NamedTuple

from chipshooter.scenarios.part_data import DATA_NAMES
from chipshooter.scenarios.placements.sides import SIDE_WORDS
from chipshooter.scenarios.tables.aligned import WORD
from chipshooter.scenarios.tables.header import Schema, Shape, key
from chipshooter.scenarios.tables.numbers import NUMBER, UNIT
from chipshooter.scenarios.tables.table import Table

PLAIN = "plain CSV"

REF_NAMES = (
    "ref designator refdes reference referencedesignator designators references refs refdesignator "
    "partreference refid bezeichner referenz 位号 parts part componentname component name"
)
# The centre comes before the reference point; a pad is never taken.
_AXIS_NAMES = (
    "mid@ center@ centre@ centroid@ @center @centre @centroid @mid symcenter@ bodycenter@ pos@ "
    "position@ location@ @loc @location @pos @position @coord @coordinate coord@ coordinate@ loc@ "
    "@ @坐标 symbol@ sym@ origin@ ref@"
)
IDENTITY_NAMES = {
    "value": "value val comment partvalue compvalue wert 值",
    "device": "device devicename libref libreference partname compdevicetype",
    "package": "package footprint pattern packagename footprintname symbolname symname fp pcbfootprint "
    "pcbdecal decal case gehäuse 封装",
    "part_number": "mpn manufacturerpartnumber manufacturerpart manufacturerpartno mfrpartnumber "
    "mfgpartnumber mfrpart mfgpart mfrpn mfgpn manufacturerpn manf partnumber partno partnum pn",
    "supplier_number": "lcscpart lcscpartnumber lcsc jlcpcbpart jlcpart supplierpart "
    "supplierpartnumber supplierpartnumber1 digikey digikeypn digikeypartnumber mouser",
    "dnp": "dnp dnf dni donotpopulate donotplace nopop notfitted",
    "populate": "populate populated fitted fit place placed mounted enabled assemble",
    "description": "description",
}
_LENGTH = rf"{NUMBER}(?: ?(?:{UNIT}))?"

SCHEMA = Schema(
    names={
        "ref": REF_NAMES,
        "x": _AXIS_NAMES.replace("@", "x"),
        "y": _AXIS_NAMES.replace("@", "y"),
        "type": "type parttype",
        "rotation": "rotation rot rotate angle orientation orient symrotate drehung winkel",
        "side": "side layer tb topbottom boardside seite lage 层",
        "mirror": "mirror mirrored symmirror flip flipped",
        "mount": "mount mounttype mounting",
        "units": "units unit",
        "pad": "padx pady",
        "size": "xsize ysize",
        **IDENTITY_NAMES,
        **DATA_NAMES,
    },
    required=("ref", "x", "y"),
    patterns={
        "ref": WORD,
        "side": f"{'|'.join(map(re.escape, SIDE_WORDS))}|[fb]\\.cu",
        "mirror": "m|yes|no|",
        "rotation": NUMBER,
        **dict.fromkeys(("x", "y", "pad", "size"), _LENGTH),
    },
    headerless=(
        Shape("KiCad", ("ref", "value", "package", "x", "y", "rotation", "side")),
        Shape("gEDA", ("ref", "description", "value", "x", "y", "rotation", "side")),
        Shape(
            "XYRS",
            (
                *("ref", "x", "y", "rotation", "side", "mount", "size", "size"),
                *("value", "package", "populate", "part_number"),
            ),
        ),
        Shape("Eagle", ("ref", "x", "y", "rotation", "side", "value", "package")),
        Shape("Eagle", ("ref", "x", "y", "side", "rotation", "value", "package")),
        Shape("JLC", ("ref", "x", "y", "side", "rotation")),
        Shape("Eagle", ("ref", "x", "y", "rotation", "value", "package")),
    ),
    remedy='Name the columns with --columns, such as --columns "ref=Part,x=X pos,y=Y pos"',
)

_ALLEGRO = Shape("Allegro", ("ref", "x", "y", "rotation", "mirror", "package"))


def schema_for(start: str) -> Schema:
    """The schema for a file that starts with this text.

    Allegro's rows look like Eagle's, but have a mirror flag and no value.
    """
    if "UUNITS" in start.upper():
        return Schema(SCHEMA.names, SCHEMA.required, SCHEMA.patterns, (_ALLEGRO,), SCHEMA.remedy)
    return SCHEMA


class Dialect(NamedTuple):
    """A tool, known by words in its title block or by some of its headers."""

    name: str
    title: str | None = None
    headers: str | None = None


_DIALECTS = (
    Dialect(PLAIN, headers="ref x y type"),
    Dialect("Altium", "altium designer", "designator centerxmm"),
    Dialect("Altium", headers="designator centerxmil"),
    Dialect("KiCad", "kicad|pcbnew", "ref posx"),
    Dialect("Allegro", "uunits", "refdes symx"),
    Dialect("gEDA", "pcbxy", "refdes description topbottom"),
    Dialect("XYRS", "xyrs", "xloc populate"),
    Dialect("Eagle", r"\.ulp", "refdes locationx"),
    Dialect("LibrePCB", "librepcb", "positionx device"),
    Dialect("DipTrace", headers="refdes pattern"),
    Dialect("Protel", headers="midx tb"),
    Dialect("EasyEDA", headers="midx padx device"),
    Dialect("Altium or EasyEDA", headers="midx padx"),
    Dialect("JLC", headers="designator midx"),
)


def dialect_of(table: Table) -> str:
    """The tool that a table seems to come from. Only the plain form is read differently."""
    if table.dialect:
        return table.dialect
    headers, title = {key(header) for header in table.headers.values()}, "\n".join(table.notes)
    for dialect in _DIALECTS:
        by_title = dialect.title and re.search(dialect.title, title, re.IGNORECASE)
        if by_title or (dialect.headers and headers >= set(dialect.headers.split())):
            return dialect.name
    return "table"
