"""Small inputs of kinds that users of other tools reported, each with its right result."""

import json
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "cases"
CASES = json.loads((FOLDER / "cases.json").read_bytes())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["run"].encode("ascii", "replace").decode())
def test_case(case, mctp_command):
    shutil.copytree(FOLDER, Path(), dirs_exist_ok=True)
    done = mctp_command(case["run"] + " --json" * case["run"].startswith("solve"))
    assert done.code == case.get("exit", 0), done.err
    assert case.get("says", "") in done.err
    assert "\\n" not in done.err
    if "cost" in case:
        assert json.loads(done.out)["cost"] == pytest.approx(case["cost"], rel=0.005)
    if "routes" in case:
        assert json.loads(done.out)["routes"] == case["routes"]
    if "writes" in case:
        assert case["writes"] in Path("OUT.csv").read_text("utf-8")
