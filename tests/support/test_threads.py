"""Ctrl-C at every line that the calling thread runs, rather than at random moments."""

import itertools
import signal
import sys
import threading
from contextlib import contextmanager

import pytest

import mctp
from mctp._support.threads import run_side_by_side, signals_held
from tests.embedding.support import scattered


@contextmanager
def ctrl_c_at(step, files=("threads.py", "threading.py")):
    """Yields a list that is empty if the block ended before its `step`-th line in those files."""
    steps, pressed = itertools.count(), []

    def trace(frame, event, argument):
        if event == "line" and next(steps) == step:
            pressed.append(frame.f_code.co_name)
            signal.raise_signal(signal.SIGINT)
        return trace if frame.f_code.co_filename.endswith(files) else None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        yield pressed
    finally:
        sys.settrace(before)


def test_no_thread_outlives_a_ctrl_c_at_any_line():
    before, places = set(threading.enumerate()), set()
    for step in itertools.count():
        halt = threading.Event()
        tasks = [lambda halt=halt: halt.wait(0.002)] * 2
        interrupted = False
        try:
            with ctrl_c_at(step) as pressed:
                run_side_by_side(tasks, look=lambda: None, halt=halt.set)
        except KeyboardInterrupt:
            interrupted = True
        assert set(threading.enumerate()) <= before
        assert interrupted == bool(pressed)
        if not pressed:
            break
        places.update(pressed)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert {"start", "join"} <= places


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_ctrl_c_while_a_solve_starts_a_thread_leaves_none(method, monkeypatch):
    pytest.importorskip("highspy")
    before, real = set(threading.enumerate()), threading.Thread.start

    def start(thread):
        real(thread)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(threading.Thread, "start", start)
    with pytest.raises(KeyboardInterrupt):
        mctp.solve(scattered(300), method=method, threads=2, time_limit=60)
    assert set(threading.enumerate()) <= before


def test_a_failing_task_halts_the_others_and_its_error_is_raised():
    halt = threading.Event()
    with pytest.raises(ZeroDivisionError):
        run_side_by_side([halt.wait, lambda: 1 / 0], look=lambda: None, halt=halt.set)


def test_a_held_signal_comes_after_the_block_and_the_handler_is_put_back():
    reached = []
    with pytest.raises(KeyboardInterrupt), signals_held():
        signal.raise_signal(signal.SIGINT)
        reached.append(True)
    assert reached
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
