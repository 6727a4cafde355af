"""Threads that never outlive the call that started them, whenever Ctrl-C comes."""

import contextlib
import math
import os
import queue
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar, cast

_Result = TypeVar("_Result")
_SECONDS_BETWEEN_LOOKS = 0.02
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")
# Those whose handlers commonly raise: Ctrl-C, a service's shutdown, and a time-out.
_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGBREAK", "SIGTERM", "SIGALRM") if hasattr(signal, name)
]


def usable_cores() -> int:
    """The cores that this process may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):
        quota, period = map(int, _CPU_QUOTA.read_bytes().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


@contextlib.contextmanager
def signals_held() -> Iterator[None]:
    """Run Python's signal handlers after this brief block, rather than in the middle of it.

    An exception inside `Thread.start` leaves no way to tell whether there is a thread to wait for.
    """
    handlers: dict[int, Any] = {}
    held: list[tuple[int, Any]] = []
    holding = True

    def hold(number: int, frame: Any) -> None:
        if holding:
            held.append((number, frame))
        else:
            handlers[number](number, frame)

    try:
        if threading.current_thread() is threading.main_thread():
            for number in _SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    handlers[number] = handler
                    signal.signal(number, hold)
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        holding = False
        for number, frame in held:
            handlers[number](number, frame)


def run_side_by_side(
    tasks: Sequence[Callable[[], _Result]], *, look: Callable[[], None], halt: Callable[[], None]
) -> list[_Result]:
    """Run each task in a thread of its own, and meanwhile call `look` in this one every 20 ms.

    If anything raises, `halt` is called, which must make the tasks end soon.
    """
    results: list[Any] = [None] * len(tasks)
    endings: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()
    running: list[threading.Thread] = []

    def work(index: int) -> None:
        try:
            results[index] = tasks[index]()
        except BaseException as error:
            endings.put(error)
        else:
            endings.put(None)

    def join() -> None:
        while running:
            running.pop().join()

    try:
        with signals_held():
            for index in range(len(tasks)):
                thread = threading.Thread(target=work, args=(index,), name=f"mctp-{index}")
                thread.start()
                running.append(thread)
        for _ in tasks:
            _await_ending(endings, look)
        with signals_held():
            join()
    except BaseException:
        with signals_held():
            halt()
            join()
            while not endings.empty():  # each error's traceback leads back to the queue
                endings.get()
        raise
    return results


def _await_ending(endings: "queue.SimpleQueue[BaseException | None]", look: Callable[[], None]) -> None:
    ending: list[BaseException | None] = []
    while not ending:
        with contextlib.suppress(queue.Empty):
            ending.append(endings.get(timeout=_SECONDS_BETWEEN_LOOKS))
        if not ending:
            look()
    if ending[0] is not None:
        # A name for it in this frame, which its traceback holds, would make a cycle.
        raise cast(BaseException, ending.pop())
