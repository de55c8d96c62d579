"""A connection, and the property packages opened on it."""

import os
from collections.abc import Callable, Sequence
from types import TracebackType
from typing import Self

from numpy.typing import ArrayLike

from tde_api.v1 import pure_pb2, streams_pb2
from tde_client import batches, replies, results, splitting
from tde_client.batches import text
from tde_client.errors import InvalidInput
from tde_client.packages import Package
from tde_client.transport import Transport, method_of

_File = str | os.PathLike[str] | None


def connect(
    address: str | None = None,
    at: str | None = None,
    *,
    token: str | None = None,
    ca: _File = None,
    certificate: _File = None,
    key: _File = None,
    timeout: float | None = None,
) -> "Connection":
    """To a server at HOST:PORT, or without an address to the same services in this process.

    `at` names an archive version, or its digest; after a slash may follow the digest of the user data, or
    `none`. What it does not name, each call takes as it is current then.

    An address that starts with tls:// is encrypted. `ca` names the PEM file that vouches for the server, and
    `certificate` and `key` the client's own. `timeout` is in seconds, for each call.
    """
    return Connection(
        Transport(address, token=token, ca=ca, certificate=certificate, key=key, timeout=timeout), at
    )


class Connection:
    """Made by `connect`. Safe to share between threads."""

    def __init__(self, transport: Transport, at: str | None) -> None:
        self._transport = transport
        self._at = text("at", at or "")

    def pure(
        self,
        compound: str,
        property: str,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        model: str = "auto",
    ) -> results.Property:
        """A constant, or a property at temperatures (K) or pressures (Pa), by its CAPE-OPEN identifier."""
        request = pure_pb2.GetPurePropertyRequest(
            compound=text("compound", compound),
            property=text("property", property),
            model=text("model", model),
            at=self._at,
        )
        shape = batches.fill(request, {"T": T, "p": p})
        response = splitting.call(self._transport.call, request, pure_pb2.GetPurePropertyResponse)
        sources = tuple(results.Source(s.label, s.doi, s.used, s.rejected) for s in response.sources)
        return replies.property_of(
            request, response, shape, compound=replies.compound_of(response.compound), sources=sources
        )

    def package(
        self,
        compounds: Sequence[str] = (),
        model: str = "auto",
        *,
        gas: str = "auto",
        frozen: str | None = None,
        progress: Callable[[int, int, str], None] | None = None,
    ) -> Package:
        """Evaluate some compounds and their pairs. The package stays on the version that it was opened at.

        `frozen` names a frozen package that the server holds; `compounds` may then pick from it. `progress` is
        called before each compound and pair, with the steps done, the steps in all, and its name.
        """
        if isinstance(compounds, str):
            raise InvalidInput(f"compounds must be a list, such as [{compounds!r}]")
        handle = streams_pb2.PackageHandle(
            compounds=[text("compounds", compound) for compound in compounds],
            model=text("model", model),
            gas=text("gas", gas),
            at=self._at,
            frozen=text("frozen", frozen or ""),
        )
        if progress is None:
            plain = streams_pb2.OpenPackageRequest(package=handle)
            return Package(self._transport, self._transport.call(plain, streams_pb2.OpenPackageResponse))
        request = streams_pb2.OpenPackageWithProgressRequest(package=handle)
        for reply in self._transport.replies(
            method_of(request), [request], streams_pb2.OpenPackageWithProgressResponse
        ):
            if reply.HasField("progress"):
                progress(reply.progress.done, reply.progress.total, reply.progress.subject)
        return Package(self._transport, reply.opened)

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()
