import pytest

from feasilab.service.plugins.loading import unload_plugins
from support.learning import Beam


@pytest.fixture(autouse=True)
def no_plugins_afterwards():
    yield
    unload_plugins()


@pytest.fixture
def beam(lab, tmp_path):
    return Beam(lab, tmp_path)


@pytest.fixture
def any_beam(any_lab, tmp_path):
    return Beam(any_lab, tmp_path)
