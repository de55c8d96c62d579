"""One attempt to read a file from a web server or a folder."""

import math
import os
import re
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import requests
import urllib3

from tde_core.errors import InvalidInput
from tde_updater.errors import DownloadError, FileMissing

_TIMEOUT_VARIABLE = "TDE_UPDATE_TIMEOUT"
_DEFAULT_TIMEOUT_SECONDS = 15.0
_SLOWEST_BYTES_PER_SECOND = 500
_PIECE_BYTES = 2**16
_PASSING_STATUSES = (408, 425, 429, 500, 502, 503, 504)

Pieces = Generator[tuple[int, bytes], None, None]


class Setback(Exception):
    """A failure that another attempt may not meet."""


def is_url(address: str) -> bool:
    return address.lower().startswith(("http://", "https://"))


def normal_address(address: str) -> str:
    """A URL without a final slash, or a folder's absolute path."""
    try:
        parts = urlsplit(address)
        if is_url(address):
            if not parts.hostname or parts.port == 0 or parts.query or parts.fragment:
                raise ValueError
            return address.rstrip("/")
    except ValueError:
        raise InvalidInput(f"{shown(address)} is no channel's address: give http(s)://HOST/PATH") from None
    if parts.scheme == "file":
        address = url2pathname(parts.path if parts.netloc in ("", "localhost") else address[len("file:") :])
    elif "://" in address:
        raise InvalidInput(f"{shown(address)} is neither a folder nor an http or https address")
    return str(Path(address).expanduser().absolute())


def shown(address: str) -> str:
    """The address without the password or token that a URL may carry."""
    return re.sub(r"(?<=://).*@|\?.*", "", address) if "://" in address else address


def timeout_seconds() -> float:
    stated = os.environ.get(_TIMEOUT_VARIABLE)
    try:
        seconds = float(stated) if stated else _DEFAULT_TIMEOUT_SECONDS
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= 3600:
        raise InvalidInput(f"{_TIMEOUT_VARIABLE} must be a number of seconds up to 3600, not {stated!r}")
    return seconds


def pieces(address: str, start: int) -> Pieces:
    """Pairs of position and bytes, from `start` on, or from 0 if the server cannot skip."""
    return _from_server(address, start) if is_url(address) else _from_folder(Path(address), start)


def _from_folder(path: Path, position: int) -> Pieces:
    try:
        if not path.is_file():
            raise FileMissing(f"cannot read {path}: there is no such file")
        with path.open("rb") as file:
            file.seek(position)
            while piece := file.read(_PIECE_BYTES):
                yield position, piece
                position += len(piece)
    except OSError as error:
        raise DownloadError(f"cannot read {path}: {error.strerror or error}") from error


def _from_server(url: str, start: int) -> Pieces:
    timeout = timeout_seconds()
    headers = {"Accept-Encoding": "identity", "Cache-Control": "no-cache"}
    if start:
        headers["Range"] = f"bytes={start}-"
    try:
        with requests.get(
            url, headers=headers, stream=True, timeout=timeout, hooks={"response": _skip_redirect_body}
        ) as response:
            position = _first_position(response, url, start)
            for piece in _at_a_useful_pace(response, timeout):
                yield position, piece
                position += len(piece)
    except requests.exceptions.SSLError as error:
        raise DownloadError(f"cannot download {shown(url)}: {_cause(error)}") from error
    except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError) as error:
        through = "the proxy fails: " if isinstance(error, requests.exceptions.ProxyError) else ""
        # Not chained: the libraries' own messages may quote a password.
        raise Setback(through + _cause(error)) from None
    except OSError as error:  # such as a missing file of certificates
        raise DownloadError(f"cannot download {shown(url)}: {error}") from error


def _skip_redirect_body(response: requests.Response, **_: object) -> None:
    """requests would read it into memory, however long."""
    if response.is_redirect:
        response.close()


def _first_position(response: requests.Response, url: str, start: int) -> int:
    status = response.status_code
    if status == 200:
        return 0
    if status == 206 and response.headers.get("Content-Range", "").startswith(f"bytes {start}-"):
        return start
    if status == 416:
        raise Setback(f"it is cut short: the server has no more than {start:,} bytes")
    answer = f"the server answers {status} {response.reason}"[:80]
    if status in _PASSING_STATUSES:
        raise Setback(answer)
    raise (FileMissing if status in (403, 404) else DownloadError)(f"cannot download {shown(url)}: {answer}")


def _at_a_useful_pace(response: requests.Response, timeout: float) -> Iterator[bytes]:
    """A trickle never trips a socket's time-out, and `iter_content` would wait for a whole piece."""
    since, received = time.monotonic(), 0
    while piece := response.raw.read1(_PIECE_BYTES, decode_content=False):
        yield piece
        received += len(piece)
        if (elapsed := time.monotonic() - since) > timeout:
            if received < _SLOWEST_BYTES_PER_SECOND * elapsed:
                raise Setback("the server has stalled")
            since, received = time.monotonic(), 0


def _cause(error: BaseException) -> str:
    if isinstance(error, requests.TooManyRedirects):
        return "the server redirects in a circle"
    while (deeper := error.__cause__ or error.__context__) is not None:
        error = deeper
    if isinstance(error, TimeoutError):
        return f"the server has stalled: no answer in {timeout_seconds():g} s"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror
    return f"the connection failed ({type(error).__name__})"
