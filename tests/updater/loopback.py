"""A real web server on the loopback interface, which a test can make misbehave."""

import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


class Server(ThreadingHTTPServer):
    """Serves a folder. `misbehave` maps a part of a path to a function of (request, content) that answers."""

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Request)
        self.folder, self.misbehave, self.requests = folder, {}, []
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.005], daemon=True).start()

    def __exit__(self, *_):
        self.closing.set()
        self.shutdown()
        self.server_close()

    def ranges_asked(self, part):
        return [headers["Range"] for path, headers in self.requests if part in path]


class Request(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append((self.path, self.headers))
        file = self.server.folder / urlsplit(self.path).path.lstrip("/")
        answer = next((how for part, how in self.server.misbehave.items() if part in self.path), whole)
        with suppress(ConnectionError):
            if file.is_file():
                answer(self, file.read_bytes())
            else:
                self.send_error(404)

    def begin(self, content):
        """Send the headers, and return the part of the content that was asked for."""
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        if start >= len(content) and start:
            self.send_error(416)
            return b""
        self.send_response(206 if start else 200)
        if start:
            self.send_header("Content-Range", f"bytes {start}-{len(content) - 1}/{len(content)}")
        self.send_header("Content-Length", str(len(content) - start))
        self.end_headers()
        return content[start:]

    def log_message(self, *_):
        pass


def whole(request, content):
    request.wfile.write(request.begin(content))


def without_ranges(request, content):
    request.send_response(200)
    request.end_headers()
    request.wfile.write(content)


def status(code):
    return lambda request, content: request.send_error(code)


def hangs_up_after(count):
    return lambda request, content: request.wfile.write(request.begin(content)[:count])


def in_turn(*answers):
    """Each of these once, and the last from then on."""
    waiting = list(answers)
    return lambda request, content: (waiting.pop(0) if len(waiting) > 1 else waiting[0])(request, content)


def silent(request, content):
    request.server.closing.wait()


def stalls_midway(request, content):
    rest = request.begin(content)
    request.wfile.write(rest[: len(rest) // 2])
    request.server.closing.wait()


def paced(piece_bytes, pause):
    def answer(request, content):
        rest = request.begin(content)
        for start in range(0, len(rest), piece_bytes):
            request.wfile.write(rest[start : start + piece_bytes])
            time.sleep(pause)

    return answer


def endless(code=200, **headers):
    def answer(request, content):
        request.send_response(code)
        for name, value in headers.items():
            request.send_header(name, value)
        request.end_headers()
        while not request.server.closing.is_set():
            request.wfile.write(content * 100)

    return answer
