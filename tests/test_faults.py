"""Faults that showed through Python. Each function of `cases/faults.py` asserts the right behaviour."""

import runpy
from pathlib import Path

import pytest

FAULTS = runpy.run_path(str(Path(__file__).parent / "cases/faults.py"))["FAULTS"]


@pytest.mark.filterwarnings("ignore::mctp.MctpWarning")
@pytest.mark.parametrize("name", FAULTS)
def test_fault(name):
    if "street" in name:
        pytest.importorskip("osmium")
    FAULTS[name]()
