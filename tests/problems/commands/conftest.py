import tempfile

import pytest

from feasilab.problems.commands.table import from_table


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where calls have their folders, if their run has no home."""
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    return tmp_path / "scratch"


@pytest.fixture
def program(tmp_path, scratch):
    """A shell script, which gets x as $1, as a problem."""

    def program(script, **table):
        (tmp_path / "my sim.sh").write_text(f"echo $1 >> '{tmp_path}/calls'\n{script}\n")
        own = {
            "variables": {"x": [0, 1]},
            "command": ["sh", "my sim.sh", "{{x}}"],
            "outputs": ["y"],
        }
        return from_table("p", own | {"minimize": "y", "timeout": 60} | table, tmp_path)

    return program
