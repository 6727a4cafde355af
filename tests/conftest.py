import os
import signal
from pathlib import Path

import pytest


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
