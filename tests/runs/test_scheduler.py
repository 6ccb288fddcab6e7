import threading
import time
from functools import partial

import pytest

import catalog
from catalog.measures.base import Subject
from catalog.measures.distance.measure import DistanceMeasure
from catalog.measures.distance.record import Distance
from catalog.measures.error_rate.counts import ErrorCounts
from catalog.measures.error_rate.frames import chunk_size, simulate_frames
from catalog.measures.error_rate.measure import ErrorRateMeasure
from catalog.measures.error_rate.record import ErrorRates
from catalog.measures.jobs import Single
from catalog.runs.scheduler import run_jobs
from catalog.runs.worker_options import workers_for


def run(jobs, count=2, **options):
    with workers_for(count) as workers:
        run_jobs(jobs, workers, **options)


def test_jobs_of_one_task_run_side_by_side():
    together, passed = threading.Barrier(3, timeout=60), []
    run([Single(together.wait, passed.append) for _ in range(3)], 3)
    assert sorted(passed) == [0, 1, 2]


def test_a_shared_key_or_a_predecessor_keeps_the_order_and_holds_up_nobody_else():
    order, released = [], threading.Event()
    first = Single(partial(released.wait, 60), lambda _: order.append("first"))
    rival, follower = (Single(partial(str, name), order.append) for name in ("rival", "follower"))
    first.exclusive_key = rival.exclusive_key = "stream"
    follower.after = rival
    free = Single(partial(str, "free"), lambda name: (order.append(name), released.set()))
    run([first, rival, follower, free])
    assert order == ["free", "first", "rival", "follower"]


def test_the_caller_learns_whose_progress_is_reported():
    shown, released = [], threading.Event()
    silent, talking = (Single(partial(released.wait, 60), bool) for _ in range(2))
    talking.status = lambda: ("halfway", 1, 2)
    run([silent, talking], shown=lambda job: (shown.append(job), released.set()))
    assert set(shown) == {talking}


def test_a_failure_costs_only_its_job():
    def fail():
        raise catalog.ConstructionError("no")

    done, errors = [], []
    jobs = [Single(fail, done.append), Single(partial(time.sleep, 0.01), done.append)]
    jobs[1].after = jobs[0]
    run(jobs, ended=lambda job, error: errors.append(str(error)))
    assert (done, errors) == ([None], ["no", "None"])


@pytest.mark.parametrize("count", [1, 2, 7])
def test_many_points_at_once_count_what_one_chunk_after_another_does(count):
    options = ErrorRateMeasure(points="0,3,4,6", errors=60, max_frames=20_001, decoder="nms")
    subjects = [Subject(catalog.peg(n=48, m=24, degrees=3, seed=seed)) for seed in range(4)]
    run((job for subject in subjects for job in options.jobs(subject)), count)
    for subject in subjects:
        streams = subject.known(ErrorRates).streams
        assert len(streams) == 4
        for stream, found in streams.items():
            plain = ErrorCounts(*stream)
            while plain.frames < 20_001 and plain.frame_errors < 60:
                size = min(chunk_size(subject.code, stream[0], plain.frames), 20_001 - plain.frames)
                plain += simulate_frames(subject.code, plain, size)[0]
            assert vars(found) | {"seconds": 0} == vars(plain) | {"seconds": 0}


def test_sharing_the_workers_does_not_thin_a_timed_search():
    subjects = [Subject(catalog.peg(n=96, m=48, degrees=3, seed=seed)) for seed in range(5)]
    options = DistanceMeasure(seconds=0.2, method="isd")
    run(job for subject in subjects for job in options.jobs(subject))
    # The first and the last have the workers to themselves at times, and so go by the clock.
    for subject in subjects[1:3]:
        assert sum(effort.seconds for effort in subject.known(Distance).efforts) > 0.2
