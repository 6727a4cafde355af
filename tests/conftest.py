import importlib
import json
import os
import signal
from pathlib import Path

import pytest

import mctp


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data and benchmark problems."""
    if not os.environ.get("MCTP_DATA"):
        pytest.skip("MCTP_DATA is not set")
    return Path(os.environ["MCTP_DATA"]).resolve()


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """A shell starts a background job with SIGINT ignored, which would hang the tests of Ctrl-C."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes under a name, and gives the path."""

    def save(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture(scope="session")
def verdict():
    """The rules that a saved plan of version 3 breaks, by `check` and by the public data's referee."""
    referee = None
    if folder := os.environ.get("MCTP_DATA"):
        with pytest.MonkeyPatch.context() as patch:
            patch.syspath_prepend(folder)
            referee = importlib.import_module("referee_v3")

    def broken(plan):
        problem, record = (json.loads(json.dumps(each.to_dict())) for each in (plan.problem, plan))
        faults = list(mctp.check(mctp.read(problem), record).violations)
        return faults + (referee.judge(referee.Instance(problem), record)[1] if referee else [])

    return broken
