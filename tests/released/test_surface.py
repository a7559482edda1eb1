"""Programs that were written against a release keep working. The lists are never edited."""

from pathlib import Path

import pytest

from support import surface


@pytest.fixture(scope="module")
def offered():
    return {*surface.functions(), *surface.flags(), *surface.results()}


@pytest.mark.parametrize("release", sorted(Path(__file__).parent.glob("surface-*.txt")))
def test_all_that_a_release_offered_is_still_offered(release, offered):
    assert sorted(set(release.read_text("utf-8").splitlines()) - offered) == []
