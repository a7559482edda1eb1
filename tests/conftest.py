import pytest
from hypothesis import HealthCheck, settings

from chipshooter.optim.anneal import search
from chipshooter.optim.bounds import catalogue
from support import chromium

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")

FULL_MOVES, FULL_BOUND = search._MOVES_BY_PARTS, catalogue._USUAL


def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session", autouse=True)
def _little_effort():
    """Most tests need only some plan, so the default search and its bound do far less work."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_MOVES_BY_PARTS", {n: moves / 10 for n, moves in FULL_MOVES.items()})
        patch.setattr(catalogue, "_USUAL", FULL_BOUND._replace(rounds=5))
        yield


@pytest.fixture
def full_effort(monkeypatch):
    """For a test of how good plans or bounds are, or one that compares with another process."""
    monkeypatch.setattr(search, "_MOVES_BY_PARTS", FULL_MOVES)
    monkeypatch.setattr(catalogue, "_USUAL", FULL_BOUND)


@pytest.fixture(scope="module")
def browser():
    if chromium.PATH is None:
        pytest.skip("no chromium on PATH")
    with chromium.launched() as launched:
        yield launched
