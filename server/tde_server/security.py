"""Who may call, and who may change the user data."""

import ssl
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import grpc

from tde_core.errors import InvalidInput
from tde_server.access import Token, is_loopback

Refusal = tuple[grpc.StatusCode, str]


@dataclass(frozen=True)
class Security:
    """`change_token` opens everything, and `token` all but changes. `client_ca` asks for mutual TLS."""

    certificate: Path | None = None
    key: Path | None = None
    client_ca: Path | None = None
    token: Token | None = None
    change_token: Token | None = None
    allows_changes: bool = False
    is_insecure: bool = False

    def require_safe(self, host: str) -> None:
        if bool(self.certificate) != bool(self.key) or (self.client_ca and not self.key):
            raise InvalidInput("TLS needs both --tls-certificate and --tls-key")
        if self.change_token and (self.allows_changes or self.change_token == self.token):
            raise InvalidInput(
                "the token for changes must differ from the other, and excludes --allow-changes"
            )
        if not (is_loopback(host) or self.is_insecure or (self.key and (self.token or self.client_ca))):
            raise InvalidInput(
                f"others can reach {host}: give --tls-certificate and --tls-key, with --token-file or"
                " --tls-client-ca; or say --insecure"
            )

    def token_of_pages(self, host: str) -> Token | None:
        """The pages can change the user data, and have no TLS."""
        if not is_loopback(host):
            if not (self.change_token or (self.token and self.allows_changes)):
                raise InvalidInput(
                    f"web pages on {host} need a token: --change-token-file, or --token-file with --allow-changes"
                )
            if not self.is_insecure:
                raise InvalidInput(
                    f"web pages on {host} are not encrypted; put a proxy before them, or say --insecure"
                )
        return self.change_token or self.token

    def credentials(self) -> grpc.ServerCredentials | None:
        if not (self.certificate and self.key):
            return None
        # gRPC would report a bad file only as a port that cannot be opened.
        try:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(self.certificate, self.key, password="")
            if self.client_ca:
                context.load_verify_locations(self.client_ca)
        except OSError as error:
            files = ", ".join(str(file) for file in (self.certificate, self.key, self.client_ca) if file)
            raise InvalidInput(
                f"cannot use {files} for TLS; they must be PEM files, the key matching and unencrypted ({error})"
            ) from error
        return grpc.ssl_server_credentials(
            [(self.key.read_bytes(), self.certificate.read_bytes())],
            self.client_ca.read_bytes() if self.client_ca else None,
            require_client_auth=bool(self.client_ca),
        )

    def refusal(self, metadata: Iterable[tuple[str, str | bytes]], *, is_change: bool) -> Refusal | None:
        scheme, _, offered = str(dict(metadata).get("authorization", "")).partition(" ")
        offered = offered if scheme.lower() == "bearer" else ""
        if self.change_token and self.change_token.matches(offered):
            return None
        if self.token and not self.token.matches(offered):
            return grpc.StatusCode.UNAUTHENTICATED, f"this server needs a {'valid ' * bool(offered)}token"
        if is_change and not self.allows_changes:
            need = "its token for changes" if self.change_token else "--allow-changes or --change-token-file"
            return grpc.StatusCode.PERMISSION_DENIED, f"to change this server's user data, it needs {need}"
        return None
