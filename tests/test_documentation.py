"""The examples and the Python code of the manual run as they stand."""

import os
import re
import shutil
from pathlib import Path

import pytest

import mctp
from tests.embedding.support import ROOT, run_python


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A reader's working folder, which holds the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.setenv("MPLBACKEND", "agg")
    if "PYTHONPATH" in os.environ:
        monkeypatch.setenv("PYTHONPATH", str(Path(mctp.__file__).resolve().parents[1]))
    return tmp_path


@pytest.mark.parametrize("script", sorted(path.name for path in ROOT.glob("examples/*.py")))
def test_an_example_runs_and_prints_its_result(script, folder):
    printed, complaints = run_python(f"examples/{script}", cwd=folder)
    assert printed
    assert not complaints


@pytest.mark.parametrize("page", ["README.md", "docs/embedding.md"])
def test_the_python_code_of_a_page_runs(page, folder):
    text = (ROOT / page).read_text(encoding="utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)
    assert blocks
    (folder / "page.py").write_text("\n".join(blocks), encoding="utf-8")
    assert not run_python("page.py", cwd=folder)[1]


@pytest.mark.parametrize(
    "page", ["README.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]
)
def test_links_between_pages_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", (ROOT / page).read_text(encoding="utf-8"))
    manual = [target for target in targets if target.endswith((".md", ".png", ".svg"))]
    assert [target for target in manual if not (ROOT / page).parent.joinpath(target).exists()] == []
