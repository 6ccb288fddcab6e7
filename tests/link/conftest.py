import math

import pytest

import catalog
from catalog.link import engines


@pytest.fixture(params=["side by side", "singly"])
def layout(request, monkeypatch):
    """Forces a layout wherever the code allows it."""
    natural, below = engines.break_even_frames, math.inf if request.param == "singly" else 0
    monkeypatch.setattr(engines, "break_even_frames", lambda *given: natural(*given) and below)


@pytest.fixture
def db():
    return catalog.open()
