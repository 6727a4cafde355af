import pytest

from tests.cli.running import DEMO, command_runner


@pytest.fixture
def mctp_command(capsys, tmp_path, monkeypatch):
    """Runs `mctp` in this process, in an empty folder but for demo.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "demo.csv").write_text(DEMO, encoding="utf-8")
    return command_runner(capsys)
