import pytest


@pytest.fixture
def reused_instances():
    """Open every catalog as the manual's reader does."""
