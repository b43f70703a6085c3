import logging

import pytest

from support.campaigns import MIX


@pytest.fixture
def mix(tmp_path, caplog):
    caplog.set_level(logging.INFO, "feasilab")  # as the command does
    (tmp_path / ".feasilab").mkdir()
    (tmp_path / "mix.toml").write_text(MIX)
    return tmp_path / "mix.toml"
