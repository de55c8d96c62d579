"""Flashes and envelopes, in words."""

from collections.abc import Iterator

import numpy as np

from tde_client.commands.output import EXTRAPOLATED, LEGEND, aligned, measured, stamped
from tde_client.packages import Package
from tde_client.results import Envelope, Flash, Phase, States

State = tuple[int, ...]

_VARIABLES = {
    "T": "K",
    "p": "Pa",
    "vapor_fraction": "",
    "h": "J/mol",
    "s": "J/(mol K)",
    "v": "m3/mol",
    "u": "J/mol",
}


def of_flash(package: Package, found: Flash) -> Iterator[str]:
    names = [compound.name for compound in package.compounds]
    yield _heading(package)
    for at in np.ndindex(np.shape(found.ok)):
        status = np.asarray(found.status)[at]
        remark = (
            f"failed, {status}" if status != "ok" else EXTRAPOLATED * bool(np.asarray(found.extrapolated)[at])
        )
        if at or remark:
            yield f"{f'State {at[0] + 1}' if at else 'This state'}{': ' if remark else ''}{remark}"
        yield from _state_lines(found, at, names)
        for flags, words in (
            (found.solid, "Solid would form, which this result leaves out"),
            (found.supercritical, "Supercritical"),
        ):
            if flagged := [name for name, is_so in zip(names, flags[at], strict=True) if is_so]:
                yield f"  {words}: {', '.join(flagged)}"
        if found.budget and status == "ok":
            yield from _budget_lines(found, at)
    yield from _footing(package, found)


def of_envelope(package: Package, found: Envelope) -> Iterator[str]:
    assert found.T_uncertainty is not None
    yield _heading(package)
    rows = [["curve", "p / Pa", "T / K", ""]]
    for k, (p, T, U) in enumerate(zip(found.p, found.T, found.T_uncertainty, strict=True)):
        remarks = ["another phase forms first"] * (not found.stable[k]) + [EXTRAPOLATED] * bool(
            found.extrapolated[k]
        )
        rows.append(
            ["dew" if found.vapor_fraction[k] else "bubble", f"{p:.0f}", measured(T, U), ", ".join(remarks)]
        )
    yield from aligned(rows)
    for point in found.critical_points:
        assert point.T_uncertainty is not None and point.p_uncertainty is not None
        T, p = measured(point.T, point.T_uncertainty, "K"), measured(point.p, point.p_uncertainty, "Pa")
        yield f"Critical point: {T}, {p}"
    yield from _footing(package, found)


def _heading(package: Package) -> str:
    return (
        f"{' + '.join(compound.name for compound in package.compounds)}, by {package.model} ({package.why})"
    )


def _footing(package: Package, found: Flash | Envelope) -> Iterator[str]:
    names = [compound.name for compound in package.compounds]
    predicted = [
        f"{names[i]} + {names[j]}" for (i, j), basis in package.pairs.items() if basis == "predicted"
    ]
    listed = ", ".join(predicted[:6]) + (f" and {len(predicted) - 6} more" if predicted[6:] else "")
    yield f"Basis: {found.basis}{f' (no data on {listed})' if predicted else ''}. {LEGEND}"
    yield from (f"Warning: {warning}" for warning in package.warnings)
    yield stamped(found.stamp)


def _number(states: States | Phase, name: str, at: State) -> float:
    return float(np.asarray(getattr(states, name))[at])


def _state_lines(found: Flash, at: State, names: list[str]) -> Iterator[str]:
    doubt = found.uncertainty
    assert doubt is not None
    yield from aligned(
        [
            [name.replace("_", " "), measured(_number(found, name, at), _number(doubt, name, at), unit)]
            for name, unit in _VARIABLES.items()
        ]
    )
    phases = [
        pair for pair in zip(found.phases, doubt.phases, strict=True) if pair[0].composition[at].sum() > 0
    ]
    rows = [["mole fractions", *(phase.name for phase, _ in phases)]]
    for i, name in enumerate(names):
        rows.append(
            [name, *(measured(phase.composition[at][i], U.composition[at][i]) for phase, U in phases)]
        )
    if any(phase.name == "Liquid2" for phase, _ in phases):
        rows.append(
            [
                "share of the moles",
                *(
                    measured(_number(phase, "fraction", at), _number(U, "fraction", at))
                    for phase, U in phases
                ),
            ]
        )
    yield from aligned(rows if phases else [])


def _budget_lines(found: Flash, at: State) -> Iterator[str]:
    """Shares of the variance. The largest shows which measurement would help most."""
    assert found.uncertainty is not None
    totals = {name: _number(found.uncertainty, name, at) for name in _VARIABLES if name not in "su"}
    totals = {name: total for name, total in totals.items() if total > 1e-9 * abs(_number(found, name, at))}
    shares = {
        part.name: [(_number(part.uncertainty, name, at) / total) ** 2 for name, total in totals.items()]
        for part in found.budget
    }
    rows = [
        [name, *(f"{100 * share:.1f} %" for share in shares[name])]
        for name in sorted(shares, key=shares.__getitem__, reverse=True)
    ]
    yield from aligned([["share of the uncertainty of", *(name.replace("_", " ") for name in totals)], *rows])
