import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def public_data():
    """The folder of public data and benchmark problems."""
    if not os.environ.get("MCTP_DATA"):
        pytest.skip("MCTP_DATA is not set")
    return Path(os.environ["MCTP_DATA"]).resolve()
