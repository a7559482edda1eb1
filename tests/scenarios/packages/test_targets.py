"""The benchmark's targets, on names that the rules were not written from."""

import runpy
from pathlib import Path

import pytest

from support.shared import SHARED, needs_shared

pytestmark = needs_shared

BENCHMARK = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/packages.py"))


@pytest.mark.parametrize(
    ("mount", "opposite", "most_wrong"),
    [("smd", "through-hole", 0.01), ("through-hole", "smd", 0.03)],
)
def test_most_mounts_are_found_and_few_are_mistaken(mount, opposite, most_wrong):
    found = BENCHMARK["mounts_found"](SHARED / "packages", mount, held_out=True)
    assert found[mount] / found.total() >= 0.5
    assert found[opposite] / found.total() <= most_wrong


def test_common_packages_get_their_usual_tape():
    right = BENCHMARK["tapes_right"](SHARED / "packages")
    assert sum(right) / len(right) >= 0.9
