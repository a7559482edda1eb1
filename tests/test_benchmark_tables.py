"""How the benchmarks put their tables into the manual."""

import runpy

import pytest

from chipshooter import InputError
from support.manual import ROOT


def test_a_partial_run_does_not_replace_a_whole_table(tmp_path):
    harness = runpy.run_path(str(ROOT / "benchmarks/harness.py"))
    put, table = harness["_put_into_manual"], harness["markdown"]
    put.__globals__["_MANUAL"] = tmp_path
    page = tmp_path / "page.md"
    page.write_text("<!-- table times -->\n<!-- end -->\n")
    put("times", table([{"Board": "one", "s": 1}, {"Board": "two", "s": 2}]))
    whole = page.read_text()
    assert "| two | 2 |" in whole
    with pytest.raises(InputError, match=r"lacks rows .*: two"):
        put("times", table([{"Board": "one", "s": 3}]))
    assert page.read_text() == whole
