"""Stands between a publisher and a real MLflow server, and fails as a test tells it to."""

import http.client
import threading
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class FaultyProxy:
    """`fault(path, body)` returns None, "503", "hang", or "mute" (pass on, and never answer)."""

    def __init__(self, port):
        self.fault = lambda path, body: None
        self.struck = threading.Event()
        self._closing = threading.Event()
        proxy = self

        class Handler(BaseHTTPRequestHandler):
            def relay(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                fault, status, answer = proxy.fault(self.path, body), 503, b"unavailable"
                if fault in (None, "mute"):
                    with closing(http.client.HTTPConnection("127.0.0.1", port)) as server:
                        headers = {"Content-Type": "application/json"}
                        server.request(self.command, self.path, body, headers)
                        response = server.getresponse()
                        status, answer = response.status, response.read()
                if fault:
                    proxy.struck.set()
                if fault in ("hang", "mute"):
                    proxy._closing.wait()
                    return
                with suppress(ConnectionError):
                    self.send_response(status)
                    self.send_header("Content-Length", str(len(answer)))
                    self.end_headers()
                    self.wfile.write(answer)

            do_GET = do_POST = relay

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.uri = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, daemon=True).start()

    def mend(self):
        self.fault = lambda path, body: None

    def close(self):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()
