"""Tables of properties: a compound's by temperature, and a pair's by composition."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial

import numpy as np

from tde_core.constants import ATMOSPHERE, Floats
from tde_core.equilibrium.workspace import Status
from tde_core.errors import InvalidInput, NotAvailable
from tde_core.evaluation.binary.measurements import fractions
from tde_core.evaluation.eos.results import EQUATION_OF_STATE
from tde_core.evaluation.results import Pure
from tde_core.formats.exports import spreadsheets
from tde_core.formats.exports.job import Job, grid, spread
from tde_core.streams import fluid_properties, opening, properties, single_phase
from tde_core.streams.flashing import flash
from tde_core.streams.properties import Values

Columns = dict[str, Sequence[str | float]]

_OF_A_LIQUID = (
    "vaporPressure",
    "liquidMassDensity",
    "vaporMassDensity",
    "heatOfVaporization",
    "heatCapacityOfLiquid",
    "idealGasHeatCapacity",
    "viscosityOfLiquid",
    "viscosityOfVapor",
    "thermalConductivityOfLiquid",
    "thermalConductivityOfVapor",
    "surfaceTensionSatLiquid",
)
_WITH_PRESSURE = ("liquidMassDensity", "volumeOfLiquid", "vaporMassDensity")
_SATURATED = _OF_A_LIQUID[:5]
_OF_ONE_PHASE = ("massDensity", "enthalpy", "entropy", "heatCapacityCp", "speedOfSound")
_OF_A_MIXTURE = ("activityCoefficient", "density", "excessEnthalpy", "viscosity")


def write_csv(job: Job) -> bytes:
    header, *rows = _rows(job)
    return spreadsheets.as_csv([[*header, "stamp"], *([*row, job.stamp] for row in rows)])


def write_xlsx(job: Job) -> bytes:
    table = _rows(job)
    constants: list[list[str | float]] = [["compound", "property", "value", "U (95 %)", "unit", "basis"]]
    sources: list[list[str | float]] = [
        ["compound", "property", "source", "DOI", "used", "rejected", "reason"]
    ]
    for pure in job.pures:
        name = pure.compound.name
        for key in properties.CONSTANTS:
            if key in pure.models or key == "molecularWeight":
                found = properties.pure_property(pure, key)
                constants.append([name, key, found.value[0], found.uncertainty[0], found.unit, found.basis])
        for key, model in pure.models.items():
            sources += [[name, key, s.label, s.doi, s.used, s.rejected, s.reason] for s in model.sources]
    if job.compounds[1:]:
        package = opening.open_package(job.evaluator, opening.Recipe(job.compounds, job.model, job.gas))
        for key, models in {package.model: package.pairs, **package.excess}.items():
            for model in models.values():
                sources += [
                    [job.title, key, s.label, s.doi, s.used, s.rejected, s.reason] for s in model.sources
                ]
    about = [*asdict(job.origin).items(), *(("note", note) for note in job.notes)]
    sheets = {"Properties": table, "Constants": constants, "Sources": sources, "Stamp": about}
    return spreadsheets.as_workbook(sheets)  # type: ignore[arg-type]


def _rows(job: Job) -> list[list[str | float]]:
    job.refuse("a table", "equations")
    if len(job.compounds) > 2:
        raise InvalidInput("a table is of one compound or a pair")
    if job.compounds[1:]:
        columns = _of_pair(job)
    else:
        columns = (_of_fluid if EQUATION_OF_STATE in job.alone.models else _of_compound)(job, job.alone)
    return [["system", *columns], *([job.title, *row] for row in zip(*columns.values(), strict=True))]


def _of_compound(job: Job, pure: Pure) -> Columns:
    names = [properties.identifier(name, properties.UNITS, "property") for name in job.properties]
    names = names or (list(_WITH_PRESSURE[::2]) if job.p else list(_OF_A_LIQUID))
    if not job.p and not job.properties and "liquidMassDensity" not in pure.models:
        names += ["sublimationPressure", "heatOfSublimation", "heatCapacityOfSolid"]
    if job.p and (wrong := [n for n in names if n in properties.CURVES and n not in _WITH_PRESSURE]):
        raise InvalidInput(f"{wrong[0]} is not given under pressure: leave out --p")
    T, p = grid(job.T or _usual_temperatures(pure, names), job.p or [np.nan])

    def calculate(name: str) -> Values:
        if name == "boilingPointTemperature":
            return properties.pure_property(pure, name, p=p if job.p else None)
        is_constant = name not in (*properties.CURVES, *_WITH_PRESSURE)
        return properties.pure_property(pure, name, *(() if is_constant else (T, p if job.p else None)))

    columns: Columns = {"T/K": T.tolist(), **({"p/Pa": p.tolist()} if job.p else {})}
    for found in _available(job, names, calculate):
        columns |= _columns(found.name, found, len(T))
    return columns


def _of_fluid(job: Job, pure: Pure) -> Columns:
    """By its equation of state: saturated, or with pressures the stable phase."""
    model = pure.model(EQUATION_OF_STATE)
    usual = spread(model.T_range[0], model.T_range[1], 50) if job.p else _usual_temperatures(pure, _SATURATED)
    T, p = grid(job.T or usual, job.p or [np.nan])
    names = [*map(fluid_properties.spelled, job.properties)] or (_OF_ONE_PHASE if job.p else _SATURATED)
    columns: Columns = {"T/K": T.tolist(), **({"p/Pa": p.tolist()} if job.p else {})}
    for found in _available(
        job, names, lambda name: fluid_properties.fluid_property(pure, name, T, p if job.p else None)
    ):
        columns |= _columns(found.name, found, len(T))
    return columns


def _usual_temperatures(pure: Pure, names: Sequence[str]) -> Floats:
    """The whole liquid range; or else the evidence of the first property that has any."""
    melting, critical = (pure.models.get(name) for name in ("normalFreezingPoint", "criticalTemperature"))
    if critical and (not names[0].endswith(("Solid", "Sublimation")) and names[0] != "sublimationPressure"):
        return spread(
            melting.value if melting and melting.value < critical.value else 0.4 * critical.value,
            critical.value,
            50,
        )
    for name in names:
        if name in pure.models and (span := pure.models[name].T_range):
            return spread(span[0], span[1], 50)
    return np.array([298.15])


def _of_pair(job: Job) -> Columns:
    """At its bubble points; or with both T and p, as a liquid there."""
    package = opening.open_package(job.evaluator, opening.Recipe(job.compounds, job.model, job.gas))
    names = [pure.compound.name for pure in package.pures]
    job.notes.append(f"The model is {package.model}, and the gas {package.gas}.")
    T, p, x = grid(
        job.T or [np.nan], job.p or [np.nan if job.T else ATMOSPHERE], job.x or np.linspace(0, 1, 21).round(2)
    )
    given = {name: column for name, column in (("T", T), ("p", p)) if np.isfinite(column).all()}
    columns: Columns = {
        f"{name}/{'K' if name == 'T' else 'Pa'}": column.tolist() for name, column in given.items()
    }
    columns[f"x({names[0]})"] = x.tolist()
    found = flash(
        package,
        fractions(x),
        given if len(given) == 2 else {**given, "vapor_fraction": 0 * x},
        len(given) == 1,
    )
    is_split = np.isfinite(found.x2[:, 0])
    if U := found.uncertainty:
        name, unit = ("p", "Pa") if job.T else ("T", "K")
        for title, value, doubt in (
            (name, getattr(found, name), getattr(U, name)),
            (f"y({names[0]})", found.y[:, 0], U.y[:, 0]),
        ):
            values = Values(
                title, unit * (title == name), value, doubt, found.status, found.extrapolated, found.basis
            )
            columns |= _columns(title, values, len(x))
        T, p = found.T, found.p
    states = np.select(
        [~found.ok, found.vapor_fraction > 0, is_split],
        ["unknown", "vapor forms", "two liquids"],
        "one liquid",
    )
    columns["state"] = states.tolist()

    def calculate(name: str) -> Values:
        z = fractions(x)
        if name.lower() == "surfacetension":
            return single_phase.two_phase_property(
                package, name, ("Liquid", "Vapor"), T, p, (z, z), True
            ).values
        basis = "Mass" if name.lower() == "density" else "Mole"
        return single_phase.single_phase_property(package, name, "Liquid", T, p, z, True, basis).values

    for values in _available(job, job.properties or _OF_A_MIXTURE, calculate):
        count = values.value.size // len(x)
        if count > 2:
            raise InvalidInput(f"{values.name} is a matrix, which a table cannot hold")
        for at in range(count):
            columns |= _columns(values.name + f"({names[at]})" * (count == 2), values, len(x), at)
    return columns


def _available(job: Job, names: Sequence[str], calculate: Callable[[str], Values]) -> Iterator[Values]:
    """One that was asked for must be there."""
    failures = []
    for name in names:
        try:
            yield calculate(name)
        except NotAvailable as error:
            if job.properties:
                raise
            failures.append(error)
    if len(failures) == len(names) and not job.compounds[1:]:
        raise failures[0]
    job.notes.extend(f"Left out: {error}." for error in failures)


def _columns(name: str, found: Values, count: int, at: int = 0) -> Columns:
    """The value, its expanded (95 %) uncertainty, and its basis or the reason for its absence."""
    unit = f"/({found.unit})" if set(found.unit) & set(" /") else f"/{found.unit}" * bool(found.unit)
    value, U = (column.reshape(len(found.status), -1)[:, at] for column in (found.value, found.uncertainty))
    basis = [
        found.basis + ", extrapolated" * bool(is_outside)
        if status == Status.OK
        else Status(status).name.lower().replace("_", " ")
        for status, is_outside in zip(found.status, found.extrapolated, strict=True)
    ]
    whole = partial(np.broadcast_to, shape=count)
    return {
        f"{name}{unit}": whole(value).tolist(),
        f"U({name}){unit}": whole(U).tolist(),
        f"basis({name})": whole(basis).tolist(),
    }
