import pytest


@pytest.fixture
def reused_instances():
    """Open every catalog as a released program does."""
