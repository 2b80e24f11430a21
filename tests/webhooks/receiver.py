"""A receiver of webhooks on loopback."""

import json
import queue
import ssl
import subprocess
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server, body = self.server, self.rfile.read(int(self.headers["content-length"]))
        if len(body) < int(self.headers["content-length"]):
            # The sender was killed in mid-request. That is no delivery, and it gets no answer.
            return
        status = server.statuses.pop(0) if len(server.statuses) > 1 else server.statuses[0]
        server.received.put((body, dict(self.headers)))
        if status is None:
            server.closing.wait()
            return
        with suppress(OSError):
            self.send_response(status)
            self.send_header("Location", server.redirect_to)
            self.send_header("Content-Length", "0")
            self.end_headers()

    def log_message(self, *_):
        pass


class Receiver(ThreadingHTTPServer):
    """It answers with `statuses` in turn, and stays with the last. None is no answer at all."""

    def __init__(self, statuses, certificate):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.statuses, self.received, self.closing = list(statuses), queue.Queue(), threading.Event()
        self.url = self.redirect_to = f"http://127.0.0.1:{self.server_port}/in"
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate, certificate.with_suffix(".key"))
            self.socket = context.wrap_socket(self.socket, server_side=True)

    def orders(self, count):
        return [json.loads(self.received.get(timeout=30)[0])["data"]["order_id"] for _ in range(count)]


def self_signed(folder, name):
    path = folder / f"{name}.pem"
    command = ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes"]
    command += ["-subj", f"/CN={name}", "-addext", f"subjectAltName=DNS:{name}"]
    subprocess.run(
        [*command, "-out", path, "-keyout", path.with_suffix(".key")], check=True, capture_output=True
    )
    return path


@contextmanager
def receiving(*statuses, certificate=None):
    with Receiver(statuses or [204], certificate) as receiver:
        threading.Thread(target=receiver.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield receiver
        finally:
            receiver.closing.set()
            receiver.shutdown()
