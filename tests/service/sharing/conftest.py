import logging

import pytest

from feasilab.service import Lab
from feasilab.service.plugins.loading import unload_plugins


@pytest.fixture(autouse=True)
def no_plugins(caplog):
    caplog.set_level(logging.INFO, "feasilab")  # as the command does
    unload_plugins()
    yield
    unload_plugins()


@pytest.fixture
def theirs(tmp_path):
    """A colleague's lab."""
    with Lab(tmp_path / "theirs") as lab:
        yield lab
