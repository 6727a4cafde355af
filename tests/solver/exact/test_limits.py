"""Stopping, threads and refusals."""

import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mctp
from mctp._solver.exact import proof, relaxation
from tests.solver.exact.oracle import hard_problem, middling_problem


@pytest.fixture(autouse=True)
def short_search_and_no_thread_left(monkeypatch):
    monkeypatch.setattr(proof, "_SEARCH_ITERATIONS_PER_STOP", 20)
    yield
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("mctp")]


def test_the_time_limit_leaves_a_plan_and_its_bound():
    plan = mctp.solve(hard_problem(), method="exact", time_limit=1)
    assert (plan.status, plan.stop_reason) == ("feasible", "time_limit")
    assert 0 < plan.lower_bound < plan.cost


def test_more_iterations_raise_the_bound_and_repeat_exactly():
    few, more, again = (mctp.solve(hard_problem(), method="exact", iterations=count) for count in (1, 6, 6))
    assert (more.stop_reason, more.iterations) == ("iterations", 6)
    assert few.lower_bound < more.lower_bound
    assert more == again


def test_the_callback_runs_in_the_calling_thread_and_can_stop_the_proof():
    threads, plans = set(), []

    def stop_once_proving(progress):
        threads.add(threading.current_thread())
        plans.append(progress.plan())
        return progress.iterations > 0

    plan = mctp.solve(hard_problem(), method="exact", threads=2, callback=stop_once_proving)
    assert (plan.status, plan.stop_reason) == ("feasible", "callback")
    assert threads == {threading.current_thread()}
    assert 0 < plans[-1].lower_bound <= plan.lower_bound


def test_an_exception_in_the_callback_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        mctp.solve(hard_problem(), method="exact", callback=lambda progress: progress.iterations and 1 / 0)


@pytest.mark.parametrize("call", [mctp.lower_bound, lambda problem: mctp.solve(problem, method="exact")])
def test_ctrl_c_propagates_and_nothing_is_printed(call, monkeypatch, capfd):
    advance, first = relaxation.Relaxation.advance, iter([True])

    def interrupt_once(self):
        if next(first, False):
            signal.raise_signal(signal.SIGINT)
        return advance(self)

    monkeypatch.setattr(relaxation.Relaxation, "advance", interrupt_once)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            call(hard_problem())
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert capfd.readouterr() == ("", "")


def test_a_failure_in_one_worker_stops_the_others_and_reaches_the_caller(monkeypatch):
    def fail(_):
        raise MemoryError

    monkeypatch.setattr(relaxation.Relaxation, "advance", fail)
    with pytest.raises(MemoryError):
        mctp.solve(hard_problem(), method="exact", threads=3)


def test_solves_in_several_threads_match_those_in_turn():
    rules = {"max_length": None, "max_stops": None, "padding": True}
    problems = [middling_problem(seed).replace(**rules) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda problem: mctp.solve(problem, method="exact"), problems))
    assert together == [mctp.solve(problem, method="exact") for problem in problems]


def test_too_large_a_problem_is_refused():
    points = np.random.default_rng(0).uniform(0, 1000, (1001, 2))
    with pytest.raises(mctp.InputError, match=r"too large .* 1,001 places"):
        mctp.solve(mctp.Problem.from_points(points, required=range(1, 1001)), method="exact")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(mctp.MctpError, match=r"mctp\[exact\]"):
        mctp.solve(hard_problem(), method="exact")
