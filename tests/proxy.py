"""A reverse proxy as a site might set one up: under a path prefix, and compressing as Apache does."""

import threading
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

PREFIX = "/tools/upick"


@contextmanager
def proxied(url):
    """The public address of `url`. The proxy does not tell the service about the prefix."""

    class Forward(BaseHTTPRequestHandler):
        def forward(self):
            if not self.path.startswith(f"{PREFIX}/"):
                return self.send_error(404)
            service = HTTPConnection(urlsplit(url).netloc)
            body = self.rfile.read(int(self.headers.get("content-length", 0)))
            headers = {name: value for name, value in self.headers.items() if name.lower() != "host"}
            service.request(self.command, self.path.removeprefix(PREFIX), body, headers)
            answer = service.getresponse()
            content = answer.read()
            service.close()
            self.send_response_only(answer.status)
            for name, value in answer.getheaders():
                self.send_header(name, f'{value[:-1]}-gzip"' if name.lower() == "etag" else value)
            with suppress(ConnectionError):
                self.end_headers()
                self.wfile.write(content)
            return None

        do_GET = do_HEAD = do_POST = do_PUT = do_DELETE = forward  # noqa: N815

    with ThreadingHTTPServer(("127.0.0.1", 0), Forward) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{PREFIX}"
        server.shutdown()
