import json
import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
# The first release had none for a punctured code.
FILLED_IN = ("bec_threshold", "inefficiency_threshold")
# The floors that an earlier release stored are not confirmed, however settled they are.
UNCONFIRMED = {"floor_doubts": ["unconfirmed"], "floor_in_doubt": True}


def assert_still_holds(released, today, where="results"):
    """A mapping may have gained keys, and a missing threshold a value. Nothing else may differ."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in today, f"{where} lacks {key}"
            if key in UNCONFIRMED and today[key] != value:
                assert today[key] == UNCONFIRMED[key], f"{where}[{key!r}]"
            elif value is not None or key not in FILLED_IN:
                assert_still_holds(value, today[key], f"{where}[{key!r}]")
    elif isinstance(released, list):
        assert len(today) == len(released), where
        for place, (then, now) in enumerate(zip(released, today, strict=True)):
            assert_still_holds(then, now, f"{where}[{place}]")
    else:
        expected = pytest.approx(released, 1e-9, 0) if isinstance(released, float) else released
        assert today == expected, where


@pytest.mark.parametrize(
    ("program", "results"), [("program.py", "results.json"), ("program_2.py", "results_2.json")]
)
def test_a_program_of_an_earlier_release_gives_the_same_results(program, results):
    run = subprocess.run([sys.executable, FOLDER / program], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert_still_holds(json.loads((FOLDER / results).read_text()), json.loads(run.stdout))
