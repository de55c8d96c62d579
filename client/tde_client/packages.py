"""A property package, as a program uses it."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager

from google.protobuf.message import Message
from numpy.typing import ArrayLike

from tde_api import columns
from tde_api.v1 import streams_pb2
from tde_client import batches, replies, results, splitting
from tde_client.batches import text
from tde_client.errors import InvalidInput
from tde_client.transport import Session, Transport


class Package:
    """Made by `Connection.package`. `pairs` has the basis of each pair, by the places of its compounds.

    A calculation with `budget` also gives each compound's and pair's part of the uncertainty. `variations` states
    the uncertainty of inputs by their names, such as {"T": 2.0, "z": 0.01}, to be counted in that of the result.
    """

    def __init__(self, transport: Transport, opened: streams_pb2.OpenPackageResponse) -> None:
        self._transport = transport
        self._call = transport.call
        self._handle = opened.package
        self.compounds = tuple(map(replies.compound_of, opened.compounds))
        self.model = opened.model
        self.gas = opened.gas
        self.why = opened.why
        self.pairs = {(pair.first, pair.second): replies.basis_of(pair.basis) for pair in opened.pairs}
        self.warnings = tuple(opened.warnings)
        self.stamp = replies.stamp_of(opened.stamp)

    def flash(
        self,
        z: ArrayLike,
        *,
        T: ArrayLike | None = None,
        p: ArrayLike | None = None,
        vapor_fraction: ArrayLike | None = None,
        h: ArrayLike | None = None,
        s: ArrayLike | None = None,
        v: ArrayLike | None = None,
        u: ArrayLike | None = None,
        uncertainty: bool = False,
        budget: bool = False,
        variations: Mapping[str, float] | None = None,
    ) -> results.Flash:
        """The equilibrium at T and p, at either with a vapor fraction, at p with h or s, or at v with T or u."""
        variables = {"T": T, "p": p, "vapor_fraction": vapor_fraction, "h": h, "s": s, "v": v, "u": u}
        one = batches.one_state(variables, z, len(self.compounds))
        request = streams_pb2.FlashRequest(package=self._handle, **one or {})
        if uncertainty or budget or variations:
            request.uncertainty, request.budget = bool(uncertainty), bool(budget)
            request.variations.update(_sizes(variations))
        if one:
            return replies.flash_of(request, self._call(request, streams_pb2.FlashResponse), ())
        shape = batches.fill(request, variables, {"z": z}, len(self.compounds))
        return replies.flash_of(request, self._in_parts(request, streams_pb2.FlashResponse), shape)

    def single_phase(
        self,
        property: str,
        phase: str,
        *,
        x: ArrayLike,
        T: ArrayLike,
        p: ArrayLike,
        basis: str = "Mole",
        uncertainty: bool = False,
        budget: bool = False,
        variations: Mapping[str, float] | None = None,
    ) -> results.Property:
        """A property of a "Liquid" or the "Vapor", stable or not. `basis` is the result's; `x` is in moles."""
        request = streams_pb2.GetSinglePhasePropertyRequest(
            package=self._handle,
            property=text("property", property),
            phase=text("phase", phase),
            basis=text("basis", basis),
            uncertainty=bool(uncertainty),
            budget=bool(budget),
            variations=_sizes(variations),
        )
        shape = batches.fill(request, {"T": T, "p": p}, {"x": x}, len(self.compounds))
        return replies.property_of(
            request, self._in_parts(request, streams_pb2.GetSinglePhasePropertyResponse), shape
        )

    def two_phase(
        self,
        property: str,
        phases: tuple[str, str] = ("Vapor", "Liquid"),
        *,
        first: ArrayLike,
        second: ArrayLike,
        T: ArrayLike,
        p: ArrayLike,
        uncertainty: bool = False,
        budget: bool = False,
    ) -> results.Property:
        """kvalue, logKvalue or surfaceTension, between two phases of the compositions `first` and `second`."""
        if isinstance(phases, str) or len(phases) != 2:
            raise InvalidInput(f"phases must be two labels, not {phases!r}")
        request = streams_pb2.GetTwoPhasePropertyRequest(
            package=self._handle,
            property=text("property", property),
            first_phase=text("phases", phases[0]),
            second_phase=text("phases", phases[1]),
            uncertainty=bool(uncertainty),
            budget=bool(budget),
        )
        shape = batches.fill(
            request, {"T": T, "p": p}, {"first": first, "second": second}, len(self.compounds)
        )
        return replies.property_of(
            request, self._in_parts(request, streams_pb2.GetTwoPhasePropertyResponse), shape
        )

    def envelope(self, z: ArrayLike, *, uncertainty: bool = False) -> results.Envelope:
        """The dew and bubble curves of one feed, with its critical point."""
        request = streams_pb2.TraceEnvelopeRequest(package=self._handle, uncertainty=bool(uncertainty))
        columns.put(request, z=batches.numbers("z", z))
        return replies.envelope_of(self._call(request, streams_pb2.TraceEnvelopeResponse))

    def draws(self, count: int, *, seed: int = 0) -> list["Package"]:
        """Packages whose parameters are drawn at random from their uncertainty: run a flowsheet with each."""
        if not all(isinstance(number, int) and 0 <= number < 2**63 for number in (count, seed)):
            raise InvalidInput("count and seed must be whole numbers, not negative")
        drawn = [copy.copy(self) for _ in range(count)]
        for index, package in enumerate(drawn):
            package._handle = copy.deepcopy(self._handle)
            package._handle.draw.CopyFrom(streams_pb2.Draw(seed=seed, index=index))
        return drawn

    @contextmanager
    def streaming(self) -> Iterator["Package"]:
        """The same package over one open stream, which makes many small calls to a server cheaper."""
        with closing(Session(self._transport)) as session:
            package = copy.copy(self)
            package._call = session.call
            try:
                yield package
            finally:
                package._call = self._call

    def _in_parts(self, request: Message, response: type[splitting.Response]) -> splitting.Response:
        return splitting.call(self._call, request, response, len(self.compounds))


def _sizes(variations: Mapping[str, float] | None) -> dict[str, float]:
    sizes = {
        text("variations", name): batches.numbers("variations", size)
        for name, size in (variations or {}).items()
    }
    if any(size.ndim for size in sizes.values()):
        raise InvalidInput("variations: give one number for each input")
    return {name: float(size) for name, size in sizes.items()}
