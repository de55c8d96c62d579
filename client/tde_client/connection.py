"""A connection, and the property packages opened on it."""

from collections.abc import Sequence
from types import TracebackType
from typing import Self

from numpy.typing import ArrayLike

from tde_api.v1 import pure_pb2, streams_pb2
from tde_client import batches, results
from tde_client.errors import InvalidInput
from tde_client.transport import Transport


def connect(address: str | None = None, at: str | None = None) -> "Connection":
    """To a server at HOST:PORT, or without an address to the same services in this process.

    `at` names an archive version, or its digest. Without it, each call uses the version that is current then.
    """
    return Connection(Transport(address), at)


class Connection:
    """Made by `connect`. Safe to share between threads."""

    def __init__(self, transport: Transport, at: str | None) -> None:
        self._transport = transport
        self._at = _text("at", at or "")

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
            compound=_text("compound", compound),
            property=_text("property", property),
            model=_text("model", model),
            at=self._at,
        )
        shape = batches.fill(request, {"T": T, "p": p})
        response = self._transport.call(request, pure_pb2.GetPurePropertyResponse)
        sources = tuple(results.Source(s.label, s.doi, s.used, s.rejected) for s in response.sources)
        return results.property_of(
            request, response, shape, compound=results.compound_of(response.compound), sources=sources
        )

    def package(
        self, compounds: Sequence[str] = (), model: str = "auto", *, frozen: str | None = None
    ) -> "Package":
        """Evaluate some compounds and their pairs. The package stays on the version that it was opened at.

        `frozen` names a frozen package that the server holds; `compounds` may then pick from it.
        """
        if isinstance(compounds, str):
            raise InvalidInput(f"compounds must be a list, such as [{compounds!r}]")
        handle = streams_pb2.PackageHandle(
            compounds=[_text("compounds", compound) for compound in compounds],
            model=_text("model", model),
            at=self._at,
            frozen=_text("frozen", frozen or ""),
        )
        request = streams_pb2.OpenPackageRequest(package=handle)
        return Package(self._transport, self._transport.call(request, streams_pb2.OpenPackageResponse))

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()


class Package:
    """Made by `Connection.package`. `pairs` has the basis of each pair, by the places of its compounds."""

    def __init__(self, transport: Transport, opened: streams_pb2.OpenPackageResponse) -> None:
        self._transport = transport
        self._handle = opened.package
        self.compounds = tuple(map(results.compound_of, opened.compounds))
        self.model = opened.model
        self.why = opened.why
        self.pairs = {(pair.first, pair.second): results.basis_of(pair.basis) for pair in opened.pairs}
        self.warnings = tuple(opened.warnings)
        self.stamp = results.stamp_of(opened.stamp)

    def flash(
        self,
        z: ArrayLike,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        vapor_fraction: ArrayLike | None = None,
        h: ArrayLike | None = None,
        s: ArrayLike | None = None,
        uncertainty: bool = False,
    ) -> results.Flash:
        """The equilibrium at T and p, at either with a vapor fraction, or at p with h or s."""
        request = streams_pb2.FlashRequest(package=self._handle, uncertainty=bool(uncertainty))
        variables = {"T": T, "p": p, "vapor_fraction": vapor_fraction, "h": h, "s": s}
        shape = batches.fill(request, variables, ("z", z, len(self.compounds)))
        return results.flash_of(request, self._transport.call(request, streams_pb2.FlashResponse), shape)

    def single_phase(
        self,
        property: str,
        phase: str,
        *,
        x: ArrayLike,
        T: ArrayLike,
        p: ArrayLike,
        uncertainty: bool = False,
    ) -> results.Property:
        """A property of the "Liquid" or the "Vapor", whether or not that phase is the stable one."""
        request = streams_pb2.GetSinglePhasePropertyRequest(
            package=self._handle,
            property=_text("property", property),
            phase=_text("phase", phase),
            uncertainty=bool(uncertainty),
        )
        shape = batches.fill(request, {"T": T, "p": p}, ("x", x, len(self.compounds)))
        response = self._transport.call(request, streams_pb2.GetSinglePhasePropertyResponse)
        return results.property_of(
            request, response, shape, len(self.compounds) if response.per_component else None
        )


def _text(name: str, given: object) -> str:
    if not isinstance(given, str) or any("\ud800" <= character <= "\udfff" for character in given):
        raise InvalidInput(f"{name} must be text, not {given!r}")
    return given
