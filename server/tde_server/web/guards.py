"""Who may see the pages and send their forms."""

import hmac
import re
import secrets
from urllib.parse import urlsplit

from flask import Request, Response
from werkzeug.exceptions import Forbidden

from tde_server.access import Token, is_loopback

_COOKIE = "tde-pages"
# No script runs at all, and nothing is fetched from anywhere.
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; base-uri 'none'"


class Guard:
    """Its secrets end with the process: after a restart, one signs in again and reloads any open form."""

    def __init__(self, token: Token | None) -> None:
        self._token, self._session = token, secrets.token_urlsafe(32)
        # Another site can make a browser send a form, but cannot read this from a page.
        self.form_key = secrets.token_urlsafe(32)

    def check_address(self, request: Request) -> None:
        """Without a token, a hostile name that resolves to this machine would let its site read the pages."""
        if not self._token and not is_loopback(re.sub(r":\d+$", "", request.host)):
            raise Forbidden("Without a token, the pages answer only at localhost or a loopback address.")
        if request.method == "POST" and "Origin" in request.headers:
            try:
                origin = urlsplit(request.headers["Origin"]).netloc
            except ValueError:
                origin = ""
            if origin.lower() != request.host.lower():
                raise Forbidden("This form was sent from another site.")

    def admits(self, request: Request) -> bool:
        if not self._token or _same(request.cookies.get(_COOKIE, ""), self._session):
            return True
        scheme, _, offered = request.headers.get("Authorization", "").partition(" ")
        return scheme.lower() == "bearer" and self._token.matches(offered.strip())

    def check_form(self, request: Request) -> None:
        if not _same(request.form.get("form_key", ""), self.form_key):
            raise Forbidden("This form is out of date, or came from another site. Reload its page.")

    def sign_in(self, offered: str, response: Response) -> bool:
        if self._token and self._token.matches(offered.strip()):
            response.set_cookie(_COOKIE, self._session, httponly=True, samesite="Lax")
            return True
        return False


def add_headers(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = f"{POLICY}; frame-ancestors 'none'"
    response.headers["X-Content-Type-Options"] = "nosniff"
    # An address names the compounds that someone works on, which a publisher need not learn.
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cache-Control"] = "no-store"
    return response


def own_address(text: str) -> str:
    """Where to go next, as a form names it: a page of this server, or else the first page."""
    is_own = text.startswith("/") and text[1:2] not in ("/", "\\") and text.isascii() and text.isprintable()
    return text if is_own else "/"


def _same(offered: str, secret: str) -> bool:
    return hmac.compare_digest(offered.encode(errors="replace"), secret.encode())
