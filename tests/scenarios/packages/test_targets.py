"""The benchmark's targets, on names that the rules were not written from."""

import csv

import pytest
from packages import mount_rows, tape_row

from support.shared import SHARED, needs_shared


@needs_shared
@pytest.mark.parametrize(
    ("mount", "opposite", "most_wrong"), [("smd", "through-hole", 1), ("through-hole", "smd", 3)]
)
def test_most_mounts_are_found_and_few_are_mistaken(mount, opposite, most_wrong):
    names = csv.DictReader((SHARED / "packages/mounts.csv").read_text("utf-8").splitlines())
    held_out, _ = mount_rows((own["package"], mount) for own in names if own["mount"] == mount)
    assert held_out[f"Called `{mount}`, %"] >= 50
    assert held_out[f"Called `{opposite}`, %"] <= most_wrong


def test_common_packages_get_their_usual_tape():
    packages, right = tape_row().values()
    assert right >= 0.9 * packages
