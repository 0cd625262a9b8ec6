"""A callback receiver on loopback."""

import base64
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from benchmarks.rig.servers import free_port

SECRET = "whsec_" + base64.b64encode(b"a secret that only the tests use").decode()


class Delivery(NamedTuple):
    time: float
    path: str
    headers: dict
    body: bytes


class Receiver:
    """Gives `answers` in turn, then 204. "slow" is an answer that trickles and never ends.

    Its `url` refuses connections until the block is entered.
    """

    def __init__(self, *answers, tls=None):
        self.port = free_port()
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}/hook"
        self.deliveries = []
        self.answers = list(answers)
        self._tls = tls
        self._closed = threading.Event()

    def __enter__(self):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                receiver._answer(self)

            do_GET = do_POST

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", self.port), Handler)
        if self._tls:
            self._server.socket = self._tls.wrap_socket(self._server.socket, server_side=True)
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closed.set()
        self._server.shutdown()
        self._server.server_close()

    def _answer(self, request):
        body = request.rfile.read(int(request.headers.get("content-length", 0)))
        answer = self.answers.pop(0) if self.answers else 204
        self.deliveries.append(
            Delivery(time.monotonic(), request.path, dict(request.headers), body)
        )
        with suppress(OSError):
            if answer == "slow":
                request.wfile.write(b"HTTP/1.1 200 OK\r\nx-slow: ")
                while not self._closed.wait(0.05):
                    request.wfile.write(b".")
            else:
                request.send_response(answer)
                request.send_header("location", "/elsewhere")
                request.end_headers()
