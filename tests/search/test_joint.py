import numpy as np
import pytest

import catalog
from catalog.base.options import OptionError
from catalog.base.seeds import stream_key
from catalog.measures.inefficiency import run_trials
from catalog.search.schedules import joint
from catalog.search.schedules.cma_es import CmaEs
from catalog.search.schedules.optimizers import ScheduleOptions
from catalog.search.study import key_of

SHAPE = {"n": 300, "m": 150, "degrees": "0.2x^2+0.4x^3+0.4x^8"}
LINE = "optimize schedule " + " ".join(f"--{key} {value}" for key, value in SHAPE.items())


def test_the_strategy_follows_a_narrow_valley_through_shared_noise():
    random = np.random.default_rng(0)
    axes = np.linalg.qr(random.normal(size=(6, 6)))[0] * np.logspace(0, 2, 6)
    strategy = CmaEs(np.zeros(6), np.ones(6), 12, 1)
    for _ in range(200):
        strategy.tell((((strategy.ask() - 3) @ axes) ** 2).sum(axis=1) + random.normal())
    np.testing.assert_allclose(strategy.mean, 3, atol=1e-3)


def test_the_search_starts_at_the_schedule_given():
    options = ScheduleOptions.parse(
        SHAPE | {"vary": "degrees", "steps": 2, "start": "0.2,0.1,0;0,0.3,0.4"}
    )
    space = joint.ScheduleSpace(options)
    assert space.family(space.start, 300, 150).build() == options.family(options.start).build()


@pytest.mark.parametrize("n", [301, 99_991])
def test_a_candidate_has_the_shares_and_the_mean_degree_of_its_point(n):
    space = joint.ScheduleSpace(ScheduleOptions.parse(SHAPE | {"vary": "degrees", "max_degree": 9}))
    roots = np.random.default_rng(n).normal(size=(3, 3))
    shares = (roots**2).sum(axis=0) / (roots**2).sum()
    for degree, allowed in [(5.25, 5.25), (40, 9), (1, 3)]:
        family = space.family(np.append(roots, np.log(degree)), n, n // 2)
        edges = sum(degree * count for degree, count in family.counts().items())
        assert abs(edges - n * shares @ [2, 3, allowed]) < 20
        assert max(family.counts()) == np.ceil(allowed)
        steps = np.sum(family.batches(), axis=0)
        np.testing.assert_allclose(steps, n * (roots**2).sum(axis=1) / (roots**2).sum(), atol=3)


def test_a_score_is_the_inefficiency_on_the_orders_given():
    family = ScheduleOptions.parse(SHAPE).family("0.2,0.1,0;0,0.3,0.4")
    code = family.build()
    orders = stream_key(code.id, "inefficiency", 5)
    assert joint._score(orders, 50, key_of(family), 0) == pytest.approx(
        run_trials(code, 5, 0, 50).mean
    )


def test_shares_improve_on_common_orders_and_the_search_resumes(cli, monkeypatch):
    line = f"{LINE} --vary shares --population 6 --trials 30 --warm-up 4 --seconds 600"
    cli(f"{line} --generations 5 --name early")
    scored, score = [], joint._score
    monkeypatch.setattr(joint, "_score", lambda *task: scored.append(task) or score(*task))
    cli(f"{line} --generations 7 --name late")
    orders = [orders for orders, trials, *_ in scored if trials == 30]
    assert np.unique(orders, return_counts=True)[1].tolist() == [6, 6]
    cli(f"{line} --generations 7 --name late --db straight.duckdb --jobs 1")
    db = catalog.open()
    winner = db.get("late")
    assert winner == catalog.open("straight.duckdb").get("late")
    assert (winner.n, winner.m) == (300, 150)
    assert set(winner.symbol_degrees) <= {2, 3, 8}
    assert (
        db.show("late")["inefficiency"] < run_trials(catalog.modpeg(**SHAPE), 1, 0, 300).mean - 0.05
    )


def test_time_that_ends_in_the_warm_up_still_gives_a_full_code(cli):
    cli(f"{LINE} --vary degrees --warm-up 9 --trials 5 --seconds 1e-9 --name hasty")
    assert catalog.open().get("hasty").n == 300


@pytest.mark.parametrize(
    ("given", "option"),
    [
        ({"max_degree": 9}, "max_degree"),
        ({"vary": "shares", "max_degree": 9}, "max_degree"),
        ({"vary": "degrees", "max_degree": 7}, "max_degree"),
        ({"vary": "degrees", "max_degree": 151}, "max_degree"),
        ({"vary": "shares", "degrees": "0.9999x^3+0.0001x^200"}, "degrees"),
        ({"warm_up": 3}, "warm_up"),
        ({"vary": "degrees", "max_degree": 100, "warm_up": 3}, "warm_up"),
    ],
)
def test_options_that_cannot_work_are_refused(given, option):
    with pytest.raises(OptionError) as refusal:
        ScheduleOptions.parse(SHAPE | given)
    assert refusal.value.option == option


@pytest.mark.parametrize(
    "shape",
    [
        "--n 60 --m 30 --degrees 3",
        "--n 60 --m 30 --q 8 --degrees 2:50,5:10 --ties random --graphs 2",
        "--n 60 --m 30 --edge-degrees 0.5x+0.5x^4 --max-degree 30",
        "--n 60 --m 30 --degrees 0.999x^3+0.001x^9 --steps 2 --start 0.5,0;0.499,0.001",
    ],
)
def test_the_printed_command_rebuilds_the_winner(cli, shape):
    budget = "--population 5 --generations 2 --trials 5 --jobs 1"
    printed = cli(f"optimize schedule {shape} --vary degrees {budget} --name found").out
    cli(printed.splitlines()[-1].removeprefix("catalog ") + " --db other.duckdb")
    assert catalog.open("other.duckdb").get("found") == catalog.open().get("found")


def test_a_released_search_keeps_its_question():
    assert not {"vary", "warm_up", "max_degree"} & set(ScheduleOptions.parse(SHAPE).as_dict())
