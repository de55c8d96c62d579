"""The server's token: a secret that lets callers in from other machines."""

import hmac
import ipaddress
import os
from dataclasses import dataclass, field
from pathlib import Path

from tde_core.errors import InvalidInput

VARIABLE = "TDE_TOKEN"
_SHORTEST, _LONGEST = 16, 512


@dataclass(frozen=True)
class Token:
    _secret: str = field(repr=False)

    def matches(self, offered: str) -> bool:
        return hmac.compare_digest(offered.encode(errors="replace"), self._secret.encode())


def read_token(file: Path | None) -> Token | None:
    """From the file, or else from the environment. No message quotes it."""
    if file:
        try:
            with file.open("rb") as stream:
                text, origin = stream.read(4 * _LONGEST).decode("utf-8-sig", "replace"), str(file)
        except OSError as error:
            raise InvalidInput(f"cannot read the token from {file}: {error.strerror}") from error
    elif os.environ.get(VARIABLE):
        text, origin = os.environ[VARIABLE], VARIABLE
    else:
        return None
    text = text.strip()
    if not (_SHORTEST <= len(text) <= _LONGEST and all("!" <= character <= "~" for character in text)):
        raise InvalidInput(
            f"the token in {origin} must be {_SHORTEST} to {_LONGEST} ASCII characters, without spaces"
            " and not in UTF-16"
        )
    return Token(text)


def is_loopback(host: str) -> bool:
    """By its spelling alone: a name that resolves to this machine today may not tomorrow."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False
