import pytest

from feasilab.service.plugins.loading import unload_plugins
from support.learning import Beam


@pytest.fixture
def beam(lab, tmp_path):
    yield Beam(lab, tmp_path)
    unload_plugins()


@pytest.fixture
def any_beam(any_lab, tmp_path):
    yield Beam(any_lab, tmp_path)
    unload_plugins()
