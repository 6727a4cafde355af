"""Local worker processes.

Unlike ProcessPoolExecutor's, these never import the caller's script, can be stopped in mid-solve, end with
their parent, and fail only their own task when they die.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import Any

from mctp._batch.worker import receive, send
from mctp._support.arguments import whole_number
from mctp._support.errors import MctpError
from mctp._support.threads import signals_held, usable_cores

_START_WORKER = "import sys; sys.path[:] = sys.argv[1:]; from mctp._batch.worker import serve; serve()"


def worker_count(workers: int | None, threads: int) -> int:
    if workers is None:
        return max(1, usable_cores() // int(threads))
    return whole_number(workers, "workers", least=1, most=1024)


class Processes(Executor):
    """Each of `count` threads starts a worker when it first needs one. Shutting down abandons all tasks."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="mctp-worker")
        self._workers: dict[int, _Worker] = {}  # by thread
        self._lock = threading.Lock()
        self._closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        with signals_held():
            return self._threads.submit(lambda: self._own_worker().call(fn, args, kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        with signals_held():
            with self._lock:
                self._closed = True
            for worker in self._workers.values():
                worker.process.kill()
            self._threads.shutdown(cancel_futures=True)
            for worker in self._workers.values():
                worker.close()

    def _own_worker(self) -> "_Worker":
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise MctpError("the batch was stopped")
            if thread in self._workers and self._workers[thread].process.poll() is not None:
                self._workers.pop(thread).close()
            if thread not in self._workers:
                self._workers[thread] = _Worker()
            return self._workers[thread]


class _Worker:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-c", _START_WORKER, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # No solve needs BLAS threads, and starting them in every worker is slow.
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            # Ctrl-C is for the parent alone, which then ends its workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert self.process.stdin is not None and self.process.stdout is not None
        self._tasks, self._replies = self.process.stdin, self.process.stdout

    def call(self, function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
        task = pickle.dumps((function, args, kwargs), pickle.HIGHEST_PROTOCOL)
        try:
            send(self._tasks, task)
            result, error = pickle.loads(receive(self._replies))
        except (EOFError, OSError):
            self.close()
            code = self.process.returncode
            cause = f"signal {-code}" if code < 0 else f"exit code {code}"
            raise MctpError(f"the worker process died ({cause}), perhaps for lack of memory") from None
        if error is not None:
            raise error
        return result

    def close(self) -> None:
        for pipe in (self._tasks, self._replies):
            with contextlib.suppress(OSError):
                pipe.close()
        self.process.wait()  # A worker exits as soon as its input closes.
