"""From bytes to text, whatever the encoding."""

import codecs
import re
from contextlib import suppress
from typing import NamedTuple

from chipshooter.scenarios.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_WORD_BEYOND_ASCII = re.compile(rb"[\x80-\xff]{2,}")


class Decoded(NamedTuple):
    """Text with plain line ends. `guessed` names the code page if the file did not say."""

    text: str
    guessed: str | None


def decode(data: bytes, source: str) -> Decoded:
    """Read UTF-8, UTF-16 or UTF-32, and failing those the likeliest Windows code page."""
    guessed = None
    stated = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))
    try:
        text = data.decode(stated or "utf-8")
    except UnicodeDecodeError:
        if stated:
            raise _not_text(source) from None
        guessed = _code_page(data)
        text = data.decode(guessed)
    text = text.rstrip("\x00\x1a")
    if _CONTROL.search(text):
        raise _not_text(source)
    return Decoded(re.sub(r"\r+\n?", "\n", text).replace("\ufeff", ""), guessed)


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:400]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return name
    return None


def _code_page(data: bytes) -> str:
    """Western text has single accents and signs; Chinese and Russian come in runs of bytes."""
    runs = _WORD_BEYOND_ASCII.findall(data)
    in_runs = sum(map(len, runs))
    beyond_ascii = len(data) - len(data.decode("ascii", errors="ignore"))
    pages = ["cp1252"]
    if in_runs > beyond_ascii / 2:
        in_pairs = all(len(run) % 2 == 0 for run in runs)
        pages = ["gb2312", "cp1251", "gb18030"] if in_pairs else ["cp1251", "cp932"]
    for page in pages:
        with suppress(UnicodeDecodeError):
            data.decode(page)
            return page
    return "latin-1"


def _not_text(source: str) -> InputError:
    return InputError(
        f"{source} is a binary or damaged file, not text or a workbook. Export it again as CSV."
    )
