"""`tde flash` and `tde props`."""

import re
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

from tde_client.commands import options
from tde_client.commands.output import LEGEND, aligned, measured, plain, show, stamped
from tde_client.connection import Connection, Package
from tde_client.errors import InvalidInput, StateFailed
from tde_client.results import Flash, Property, States

_VARIABLES = (("T", "K"), ("p", "Pa"), ("vapor_fraction", ""), ("h", "J/mol"), ("s", "J/(mol K)"))
_EXTRAPOLATED = "extrapolated"
_AMOUNT = re.compile(r"(.+)=([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")


@click.command()
@click.argument("feed", nargs=-1, required=True, metavar="COMPOUND=MOLES...")
@options.temperatures
@options.pressures
@options.numbers("--vf", "vapor_fraction", "Vapor fraction: 0 is the bubble point, 1 the dew point.")
@options.numbers("--h", "h", "Enthalpy in J/mol.")
@options.numbers("--s", "s", "Entropy in J/(mol K).")
@options.model
@options.frozen
@options.receipt
@options.common
def flash(
    common: options.Common,
    feed: tuple[str, ...],
    model: str,
    frozen: str | None,
    receipt: Path | None,
    **given: list[float] | None,
) -> None:
    """Find a stream's phase equilibrium.

    Give --T and --p, one of them with --vf, or --p with --h or --s.

    Example: tde flash water=0.5 ethanol=0.5 --p 101325 --vf 0
    """
    compounds, z = zip(*(_part_of_feed(part, len(feed)) for part in feed), strict=True)
    variables = {name: values if values[1:] else values[0] for name, values in given.items() if values}
    if len(variables) != 2:
        raise InvalidInput(f"give two of --T, --p, --vf, --h and --s, not {len(variables)}")
    with common.transport(frozen) as transport:
        package = Connection(transport, common.at).package(
            compounds, model, frozen=options.frozen_name(frozen)
        )
        found = package.flash(z, **variables, uncertainty=True)
    about = {"compounds": package.compounds, "model": package.model, "warnings": package.warnings}
    pairs = [{"compounds": places, "basis": basis} for places, basis in package.pairs.items()]
    _finish(common, found, receipt, plain(found) | about | {"pairs": pairs}, _flash_lines(package, found))


@click.command()
@click.argument("compound")
@click.argument("name", metavar="PROPERTY")
@options.temperatures
@options.pressures
@click.option("--model", default="auto", hidden=True)
@options.receipt
@options.common
def props(
    common: options.Common,
    compound: str,
    name: str,
    T: list[float] | None,
    p: list[float] | None,
    model: str,
    receipt: Path | None,
) -> None:
    """Give a pure compound's property, by its CAPE-OPEN identifier.

    Example: tde props toluene vaporPressure --T 300,350
    """
    with common.transport() as transport:
        found = Connection(transport, common.at).pure(compound, name, T=T, p=p, model=model)
    if not np.any(found.ok):
        raise StateFailed("; ".join(found.failures.values()))
    per_state = ("value", "uncertainty", "ok", "status", "extrapolated")
    data = plain(found) | {field: np.atleast_1d(getattr(found, field)) for field in per_state}
    states = [f"{t:g} K" for t in T] if T else [f"{one:g} Pa" for one in p] if p else [""]
    _finish(
        common,
        found,
        receipt,
        data | ({"T": T} if T else {"p": p} if p else {}),
        _property_lines(found, states),
    )


def _part_of_feed(text: str, count: int) -> tuple[str, float]:
    """The last = divides, since InChI and SMILES hold that sign too. A compound alone needs no amount."""
    if found := _AMOUNT.fullmatch(text):
        return found[1], float(found[2])
    if count > 1:
        raise InvalidInput(f"{text!r} is not COMPOUND=MOLES, such as water=0.5")
    return text, 1.0


def _finish(
    common: options.Common, found: Flash | Property, receipt: Path | None, data: object, lines: Iterator[str]
) -> None:
    """The states that have an answer are shown even if others failed."""
    if receipt:
        found.save_receipt(receipt)
    show(common.as_json, data, lines)
    if found.failures:
        failed = f"{np.size(found.ok) - np.sum(found.ok)} of {np.size(found.ok)} states failed"
        raise StateFailed(f"{failed}: {'; '.join(found.failures.values())}")


def _at(states: States, name: str, at: tuple[int, ...]) -> float:
    return float(np.asarray(getattr(states, name))[at])


def _flash_lines(package: Package, found: Flash) -> Iterator[str]:
    doubt, names = found.uncertainty, [compound.name for compound in package.compounds]
    assert doubt is not None
    yield f"{' + '.join(names)}, by {package.model} ({package.why})"
    for at in np.ndindex(np.shape(found.ok)):
        status = np.asarray(found.status)[at]
        remark = (
            f"failed, {status}"
            if status != "ok"
            else _EXTRAPOLATED * bool(np.asarray(found.extrapolated)[at])
        )
        if at or remark:
            yield f"{f'State {at[0] + 1}' if at else 'This state'}{': ' if remark else ''}{remark}"
        rows = [
            [
                name.replace("_", " "),
                measured(_at(found, name, at), _at(doubt, name, at), unit),
            ]
            for name, unit in _VARIABLES
        ]
        yield from aligned(rows)
        phases = [
            (phase, U)
            for phase, U in zip(found.phases, doubt.phases, strict=True)
            if phase.composition[at].sum() > 0
        ]
        rows = [
            [name, *(measured(phase.composition[at][i], U.composition[at][i]) for phase, U in phases)]
            for i, name in enumerate(names)
        ]
        yield from aligned(
            [["mole fractions", *(phase.name for phase, _ in phases)], *rows] if phases else []
        )
    predicted = [
        f"{names[i]} + {names[j]}" for (i, j), basis in package.pairs.items() if basis == "predicted"
    ]
    listed = ", ".join(predicted[:6]) + (f" and {len(predicted) - 6} more" if predicted[6:] else "")
    yield f"Basis: {found.basis}{f' (no data on {listed})' if predicted else ''}. {LEGEND}"
    yield from (f"Warning: {warning}" for warning in package.warnings)
    yield stamped(found.stamp)


def _property_lines(found: Property, states: list[str]) -> Iterator[str]:
    assert found.compound is not None and found.uncertainty is not None
    compound = found.compound
    yield f"{found.property} of {compound.name} ({compound.cas[0] if compound.cas else compound.key})"
    parts = (
        np.atleast_1d(part) for part in (found.value, found.uncertainty, found.status, found.extrapolated)
    )
    yield from aligned(
        [
            [
                state,
                measured(value, U, found.unit),
                _EXTRAPOLATED * bool(is_outside) if status == "ok" else status,
            ]
            for state, value, U, status, is_outside in zip(states, *parts, strict=True)
        ]
    )
    count = sum(source.used > 0 or not source.rejected for source in found.sources)
    yield f"Basis: {found.basis}{f', from {count} source(s)' if count else ''}. {LEGEND}"
    yield stamped(found.stamp)
