"""The one reader for every table: placements, bills of materials, trays, parts, jobs and times."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, NoReturn

from chipshooter.scenarios.errors import InputError
from chipshooter.scenarios.files import PathLike, read_bytes
from chipshooter.scenarios.tables import workbook
from chipshooter.scenarios.tables.aligned import AlignedSplitter, Column, unquote, words
from chipshooter.scenarios.tables.delimited import SEPARATORS, split_line, split_lines
from chipshooter.scenarios.tables.header import Schema, Shape, aligned_headers
from chipshooter.scenarios.tables.table import Row, Table
from chipshooter.scenarios.tables.text import decode
from chipshooter.scenarios.tables.writer import unprotect

MAX_ROWS = 200_000

_LONGEST_TITLE_BLOCK = 200
_LONGEST_LINE = 100_000
_COMMENT_MARK = re.compile(r"\s*(?:#+|//|[%*;](?=\s))")
_RULE = re.compile(r"[-=_+*|\s]*")
_DATA_LIKE = re.compile(r'\s*"?[A-Za-z$_]+\d+"?[\s,;|!]')
_SPACES = " "


class _Header(NamedTuple):
    """A line that may be the header. A sheet's has no separator."""

    line: int
    names: list[str]
    separator: str | None = None
    starts: Sequence[int | None] = ()


def read_table(path: PathLike, schema: Schema) -> Table:
    """Read a text file or a workbook, going by its content."""
    return parse_table(read_bytes(path), str(path), schema)


def parse_table(data: bytes, source: str, schema: Schema) -> Table:
    """Find the header, then read the rows below it."""
    if workbook.is_workbook(data):
        return _from_sheets(workbook.sheets(data, source), source, schema)
    text, code_page = decode(data, source)
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{source} has over {MAX_ROWS:,} lines; 20,000 placements is the limit.")
    table = _from_lines(text.split("\n"), source, schema)
    if code_page and not all(c.isascii() for row in table.rows for c in row.cells.values()):
        warning = f"{source} is not UTF-8, so it was read as {code_page}. Check signs such as µ."
        return replace(table, warnings=(warning,))
    return table


def _from_sheets(sheets: dict[str, list[list[str]]], source: str, schema: Schema) -> Table:
    tables, errors = {}, []
    for name, rows in sheets.items():
        try:
            tables[name] = _from_sheet(rows, source, schema)
        except InputError as error:
            errors.append(error)
    if not tables:
        raise errors[0] if errors else InputError(f"{source} has no sheets.")
    if len(tables) == 1:
        ((name, table),) = tables.items()
        return replace(table, notes=(*table.notes, f"Sheet: {name}"))
    # Sheets are often a side each, so all are read and each row keeps its sheet's name.
    first = next(iter(tables.values()))
    alike = {name: table for name, table in tables.items() if table.headers == first.headers}
    sheet_rows = tuple(
        row._replace(cells={**row.cells, "sheet": name})
        for name, table in alike.items()
        for row in table.rows
    )
    warning = f"{source} has tables on the sheets {', '.join(tables)}; read: {', '.join(alike)}."
    return replace(first, rows=sheet_rows, warnings=(warning,))


def _from_sheet(rows: list[list[str]], source: str, schema: Schema) -> Table:
    candidates = [_Header(n, row) for n, row in enumerate(rows[:_LONGEST_TITLE_BLOCK])]
    header = max(candidates, key=lambda line: _score(schema, line), default=None)
    if header is None or schema.missing(schema.match(header.names)):
        # It may have no header, or be a CSV that was opened into one column.
        return _from_lines(["\t".join(row).rstrip() for row in rows], source, schema)
    titles = [" ".join(row) for row in rows[: header.line]]
    return _table(source, schema, header, titles, list(enumerate(rows))[header.line + 1 :])


def _from_lines(lines: list[str], source: str, schema: Schema) -> Table:
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        raise InputError(f"{source} is no table: a line has over {_LONGEST_LINE:,} characters.")
    header = None
    for candidates in _header_candidates(lines[:_LONGEST_TITLE_BLOCK], schema):
        header = max(filter(None, (header, *candidates)), key=lambda line: _score(schema, line))
        if not schema.missing(schema.match(header.names)):
            rows = _split(lines, header, schema)
            return _table(source, schema, header, lines[: header.line], rows)
    return _headerless(lines, source, schema) or _refuse(source, schema, header)


def _header_candidates(lines: list[str], schema: Schema) -> Iterator[list[_Header]]:
    for number, line in enumerate(lines):
        if line.strip() and len(line) < 5000:
            # The mark gives way to spaces, so that aligned names keep their places.
            mark = _COMMENT_MARK.match(line)
            bare = " " * mark.end() + line[mark.end() :] if mark else line
            parted = [_Header(number, split_line(bare, s), s) for s in SEPARATORS if s in bare]
            names, starts = zip(*aligned_headers(bare, schema) or [("", 0)], strict=True)
            yield [*parted, _Header(number, list(names), _SPACES, starts)]


def _score(schema: Schema, header: _Header) -> tuple[int, bool, int]:
    found = schema.match(header.names)
    return -len(schema.missing(found)), header.separator != _SPACES, len(found)


def _split(lines: list[str], header: _Header, schema: Schema) -> Iterator[tuple[int, list[str]]]:
    if header.separator != _SPACES:
        yield from split_lines(lines, header.line + 1, header.separator or "", len(header.names))
        return
    fields = [(schema.meaning(name) or ("",))[0] for name in header.names]
    splitter = AlignedSplitter(
        [
            Column(start, schema.patterns.get(field), optional=field == "mirror")
            for field, start in zip(fields, header.starts, strict=True)
        ]
    )
    for number in range(header.line + 1, len(lines)):
        line = lines[number]
        yield number, splitter.split(line) or [unquote(word[0]) for word in words(line)]


def _headerless(lines: list[str], source: str, schema: Schema) -> Table | None:
    """Try the known shapes on the first lines: the one that most of them have is the table's."""
    sample = [
        (number, line)
        for number, line in enumerate(lines[:_LONGEST_TITLE_BLOCK])
        if line.strip() and not _COMMENT_MARK.match(line)
    ]
    best: tuple[list[int], Shape | None, str] = [], None, ""
    for separator in (*SEPARATORS, _SPACES):
        for shape in schema.headerless:
            fitting = _fitting(sample, shape, separator, schema)
            if len(fitting) > len(best[0]):
                best = fitting, shape, separator
    fitting, chosen, separator = best
    if chosen is None or len(fitting) < sum(number >= fitting[0] for number, _ in sample) / 2:
        return None
    names = [schema.names[field].split()[0] for field in chosen.fields]
    first = fitting[0]
    # A damaged first row must not pass for a title, nor a header that was not understood.
    while first - 1 in dict(sample) and _DATA_LIKE.match(lines[first - 1]):
        first -= 1
    if first - 1 in dict(sample) and len(split_line(lines[first - 1], separator)) == len(names):
        return None
    header = _Header(first - 1, names, separator, [None] * len(names))
    table = _table(source, schema, header, lines[:first], _split(lines, header, schema))
    return replace(table, dialect=chosen.dialect)


def _fitting(
    lines: list[tuple[int, str]], shape: Shape, separator: str, schema: Schema
) -> list[int]:
    patterns = [schema.patterns.get(field) for field in shape.fields]
    if separator == _SPACES:
        splitter = AlignedSplitter(
            [Column(None, p, f == "mirror") for f, p in zip(shape.fields, patterns, strict=True)]
        )
        return [number for number, line in lines if splitter.split(line)]
    return [
        number
        for number, line in lines
        if len(cells := split_line(line, separator)) == len(patterns)
        and all(
            pattern is None or re.fullmatch(pattern, cell, re.IGNORECASE)
            for pattern, cell in zip(patterns, cells, strict=True)
        )
    ]


def _table(
    source: str,
    schema: Schema,
    header: _Header,
    titles: list[str],
    lines: Iterable[tuple[int, list[str]]],
) -> Table:
    found = schema.match(header.names)
    for need in schema.required:
        if len(found.get(need, ())) > 1:
            name = header.names[found[need][0]]
            raise InputError(f'{source} has two columns called "{name}". Rename or delete one.')
    columns = {field: places[0] for field, places in found.items()}
    rows, notes, width = [], list(titles), len(header.names)
    for number, cells in lines:
        if _RULE.fullmatch("".join(cells)) or cells == header.names:
            continue
        commented_out = bool(_COMMENT_MARK.match(cells[0]))
        if commented_out:
            notes.append(" ".join(cells))
        fault = None
        if any(cells[width:]):
            fault = (
                f"it has {len(cells)} cells, but the header has {width}. "
                "Put quotes round a value that holds the separator."
            )
        by_field = {f: unprotect(cells[at]) for f, at in columns.items() if at < len(cells)}
        absent = frozenset(columns.keys() - by_field.keys())
        rows.append(Row(number + 1, by_field, commented_out, fault, absent))
    headers = {field: header.names[column] for field, column in columns.items()}
    return Table(source, headers, tuple(rows), tuple(notes), header.separator)


def _refuse(source: str, schema: Schema, closest: _Header | None) -> NoReturn:
    if closest is None:
        raise InputError(f"{source} is empty.")
    missing = [need.replace("|", " or ") for need in schema.missing(schema.match(closest.names))]
    raise InputError(
        f"{source} has no column for {', '.join(missing)}. The likeliest header, row "
        f"{closest.line + 1}, has: {', '.join(closest.names)[:200]}. {schema.remedy}."
    )
