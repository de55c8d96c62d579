"""The pages on a port."""

import logging
import socket
import threading

from waitress.server import create_server

from tde_core.errors import InvalidInput
from tde_core.formats.user_files import MAX_FILE_BYTES
from tde_server.access import VARIABLE, Token, is_loopback
from tde_server.library import Library
from tde_server.web import app, jobs


def serve(library: Library, host: str, port: int, token: Token | None) -> str:
    """Starts to listen until the process ends, and returns the address. Port 0 takes any free one."""
    if token is None and not is_loopback(host):
        raise InvalidInput(f"web pages on {host} need a token: give --token-file, or set {VARIABLE}")
    host = host.strip("[]")
    shown, family = (f"[{host}]", socket.AF_INET6) if ":" in host else (host, socket.AF_INET)
    try:
        listening = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InvalidInput(
            f"cannot serve pages on {shown}:{port}: the port is in use, or the host is not this one"
        ) from error
    # It would warn whenever two requests wait.
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    jobs.follow_the_core()
    server = create_server(
        app.create(library, token),
        sockets=[listening],
        threads=16,
        ident="opentde",
        max_request_body_size=2 * MAX_FILE_BYTES,
    )
    threading.Thread(target=server.run, daemon=True).start()
    return f"http://{shown}:{listening.getsockname()[1]}/"
