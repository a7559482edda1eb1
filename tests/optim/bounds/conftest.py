import pytest


@pytest.fixture(autouse=True)
def _as_users_get_them(full_effort):
    """These tests are of the bounds themselves."""
