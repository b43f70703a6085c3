import gc
import os

import pytest

from support.commands import Command
from support.postgres import Postgres

os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
# Without bytecode, each of the many processes that tests start would compile the whole source.
for name in ("FEASILAB_HOME", "FEASILAB_DB", "MLFLOW_TRACKING_URI", "PYTHONDONTWRITEBYTECODE"):
    os.environ.pop(name, None)
# Numba and the imports make millions of objects, which the collector would go through too often.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def db_url(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/test.db"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def lab(tmp_path):
    """A Lab on SQLite, whose home is that of the `feasilab` fixture."""
    from feasilab.service import Lab

    with Lab(home=tmp_path / ".feasilab") as lab:
        yield lab


@pytest.fixture
def any_lab(tmp_path, db_url):
    """A Lab on each kind of database."""
    from feasilab.service import Lab

    with Lab(home=tmp_path / ".feasilab", db=db_url) as lab:
        yield lab


@pytest.fixture
def feasilab(tmp_path):
    """The real command, on embedded SQLite."""
    command = Command(tmp_path)
    yield command
    command.close()


@pytest.fixture
def any_feasilab(tmp_path, db_url):
    """The real command, on the database of `any_lab`."""
    command = Command(tmp_path, db_url)
    yield command
    command.close()
