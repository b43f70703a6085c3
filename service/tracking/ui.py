"""Serves MLflow's UI on loopback, and makes links into it."""

import http.client
import json
import re
import socket
import subprocess
import tempfile
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from typing import Self
from urllib.parse import quote

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.processes import Supervised
from feasilab.service.store.database import sqlite_url
from feasilab.service.tracking import saved_view, settings
from feasilab.service.tracking.content import overview_uid

HOST = "127.0.0.1"
USUAL_PORTS = range(5000, 5100)
START_SECONDS = 180


class Ui:
    """MLflow's UI for a store, served until `close`. A tracking server serves its own."""

    def __init__(self, uri: str, studies: Mapping[str, str], port: int | None = None) -> None:
        """`studies` gives the uid for each name."""
        self._uri = uri
        self._server: Supervised | None = None
        self.served = not settings.is_server(uri)
        """Whether this process serves it."""
        if self.served:
            port = free_port(port)
            self.url = f"http://{HOST}:{port}"
        else:
            self.url = re.sub(r"://.*@", "://", uri).rstrip("/")
        # This also creates a store that is missing, which the server could not do safely.
        ids = _experiment_ids(uri, list(studies.values()))
        own = {name: ids[uid] for name, uid in studies.items() if uid in ids}
        overviews = {n: ids[key] for n in own if (key := overview_uid(studies[n])) in ids}

        def links(experiments: Mapping[str, str], view: str) -> dict[str, str]:
            return {
                name: f"{self.url}/{saved_view.link(quote(each), view)}"
                for name, each in experiments.items()
            }

        self.methods = links(overviews, saved_view.METHODS)
        """For each study with a finished run, the table of its methods by mean rank."""
        self.links = links(own, saved_view.GROUPS)
        """For each study in MLflow, the table of its groups."""
        self.live = links(own, saved_view.LIVE)
        """Charts of the runs that are under way."""
        self.curves = self.live | links(overviews, saved_view.CURVES)
        """A chart of each problem's median curves. Before any run has finished, as `live`."""
        self.fronts = self.live | links(overviews, saved_view.FRONTS)
        """The same of the hypervolume and IGD+, for problems with several objectives."""
        self.missing = [name for name in studies if name not in self.links]
        """The studies with results that this MLflow lacks."""
        if self.served and port:
            try:
                self._serve(port)
            except BaseException:
                self.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def wait(self) -> None:
        """Serve until interrupted."""
        if self._server:
            self._server.process.wait()
            raise self._stopped()

    def close(self) -> None:
        if self._server:
            self._server.kill()
            self._server = None
            self._log.close()

    def _serve(self, port: int) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        options = ["--host", HOST, "--port", str(port), "--workers", "1"]
        uri, folder = self._uri, None
        if file := settings.sqlite_path(uri):
            # The server imports from its current folder, where a user may keep a random.py.
            uri, folder = sqlite_url(file), file.parent
            options += ["--artifacts-destination", file.with_name("mlartifacts").as_uri()]
        self._server = Supervised(
            "mlflow",
            ["server", *options, "--uvicorn-opts", "--no-access-log"],
            {**settings.environment(), "MLFLOW_BACKEND_STORE_URI": uri},
            cwd=folder,
            stdout=self._log,
            stderr=self._log,
        )
        deadline = time.monotonic() + START_SECONDS
        while not _answers(port):
            if self._server.process.poll() is not None or time.monotonic() > deadline:
                raise self._stopped()
            time.sleep(0.2)

    def _stopped(self) -> FeasilabError:
        self._log.seek(0)
        lines = self._log.read().decode(errors="replace").strip().splitlines()
        cause = RuntimeError(
            f"its server stopped. Its last words: {lines[-1] if lines else 'none'}"
        )
        return FeasilabError(settings.explain(cause, self._uri))


def _experiment_ids(uri: str, uids: list[str]) -> dict[str, str]:
    environment = {**settings.environment(), "MLFLOW_TRACKING_URI": uri}
    child = Supervised(f"{__package__}.experiment_ids", uids, environment, stdout=subprocess.PIPE)
    try:
        output = child.process.communicate()[0].splitlines()
    finally:
        child.kill()
    found = json.loads(output[-1]) if output else {"error": "MLflow could not be started."}
    if "error" in found:
        raise FeasilabError(found["error"])
    return found


def free_port(wanted: int | None) -> int:
    if wanted is not None and not 0 < wanted < 65536:
        raise InputError(f"port {wanted} does not exist: choose one from 1 to 65535.")
    for port in USUAL_PORTS if wanted is None else [wanted]:
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind((HOST, port))
                return port
            except OSError as error:
                cause = error.strerror
    raise InputError(f"cannot serve on port {port}: {cause}. Choose another with --port.")


def _answers(port: int) -> bool:
    with (
        suppress(OSError, http.client.HTTPException),
        closing(http.client.HTTPConnection(HOST, port, timeout=5)) as connection,
    ):
        connection.request("GET", "/health")
        return connection.getresponse().status == http.client.OK
    return False
