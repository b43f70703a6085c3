import pytest

from feasilab.service.store.read_only import query
from feasilab.service.tracking import settings
from feasilab.service.tracking.publisher import Publisher
from support.faulty_proxy import FaultyProxy
from support.mlflow_server import MlflowServer, differences


@pytest.fixture(autouse=True)
def mlflow_settings(monkeypatch):
    for name, value in settings.environment().items():
        monkeypatch.setenv(name, value)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with MlflowServer(tmp_path_factory.mktemp("mlflow")) as server:
        yield server


@pytest.fixture
def proxy(server):
    proxy = FaultyProxy(server.port)
    yield proxy
    proxy.close()


@pytest.fixture
def publish():
    """Empties a lab's outbox in this process, which spares each test the import of MLflow."""

    def publish(lab, uri=None):
        publisher = Publisher(lab.database, uri or lab.tracking_uri, "test")
        while publisher.step():
            pass

    return publish


@pytest.fixture
def departures():
    """How MLflow departs from a study's results, of which there must be `count`."""

    def departures(lab, study, count, uri=None):
        columns, rows = query(lab.database, "SELECT * FROM run_results WHERE status = 'done'")
        rows = [dict(zip(columns, row, strict=True)) for row in rows]
        rows = [row for row in rows if row["study"] == study]
        assert len(rows) == count
        return differences(uri or lab.tracking_uri, study, rows)

    return departures
