"""A pair's part of an evaluation."""

from collections.abc import Iterator, Sequence

from tde_api.v1 import binary_evaluation_pb2 as api
from tde_core.evaluation.binary.pure_values import UNITS
from tde_core.evaluation.binary.results import Fitted, SetReport
from tde_core.evaluation.evaluator import Evaluator
from tde_core.models import liquid, peng_robinson, redlich_kister
from tde_core.streams import pairs
from tde_server import messages
from tde_server.services import binary_diagrams

_PARAMETER_NAMES = liquid.PARAMETER_NAMES | {"peng-robinson": peng_robinson.PARAMETER_NAMES}
_INADEQUATE = 2.0


def evaluate(
    evaluator: Evaluator, identifiers: Sequence[str], model_name: str, options: api.BinaryOptions
) -> api.BinaryEvaluation:
    binary_diagrams.check(options)
    pair = pairs.evaluate(
        evaluator, identifiers, model_name, options.gas_model, options.terms, options.symmetric
    )
    fitted, step = pair.fitted, 1 if pair.order[0] == 0 else -1
    diagrams = binary_diagrams.diagrams(pair, options) if fitted.model else []
    return api.BinaryEvaluation(
        model=messages.model(fitted.model) if fitted.model else None,
        order=pair.order,
        parameter_names=_PARAMETER_NAMES[pair.model.equation][: len(pair.model.parameters)]
        if fitted.model
        else (),
        azeotropes=[
            _azeotrope(point)
            for diagram in diagrams
            for point in diagram.special_points
            if (diagram.kind, point.kind) == ("isobar", "azeotrope")
        ],
        warnings=list(_warnings(pair)),
        gas_model=pair.gas,
        why=pair.why,
        candidates=[api.Candidate(**vars(candidate)) for candidate in fitted.candidates],
        data_sets=map(_data_set, fitted.sets),
        adequacy=fitted.adequacy,
        predictions=[
            api.UnifacPrediction(
                method=one.method,
                temperature=one.T,
                ln_activity_coefficient=one.ln_gamma[::step],
                uncertainty=one.uncertainty[::step],
                reason=one.reason,
            )
            for one in fitted.predictions
        ],
        excess_properties=[_excess_property(name, fit) for name, fit in pair.properties.items()],
        diagrams=diagrams,
    )


def _warnings(pair: pairs.Pair) -> Iterator[str]:
    if pair.fitted.model is None:
        yield (
            f"There is {pair.fitted.missing}."
            if pair.fitted.missing.startswith("no ")
            else f"{pair.fitted.missing}."
        )
    elif pair.package is None:
        yield "One of the compounds cannot be in a flash, so there are no diagrams with a vapor."
    else:
        yield from pair.package.warnings
    for fit in (pair.fitted, *pair.properties.values()):
        for quantity, adequacy in fit.adequacy.items():
            if fit.model and adequacy > _INADEQUATE:
                yield f"{fit.model.equation} misses the {quantity} by {adequacy:.1f} times its uncertainty."


def _azeotrope(point: api.SpecialPoint) -> api.Azeotrope:
    return api.Azeotrope(
        temperature=point.temperature,
        temperature_uncertainty=point.temperature_uncertainty,
        pressure=point.pressure,
        composition=[point.mole_fraction[0], 1 - point.mole_fraction[0]],
        composition_uncertainty=point.mole_fraction_uncertainty[0],
        extrapolated=point.extrapolated,
    )


def _data_set(report: SetReport) -> api.DataSetReport:
    fields = {
        name: value for name, value in vars(report).items() if name not in ("kind", "T_range", "points")
    }
    return api.DataSetReport(temperature_range=report.T_range, **fields)


def _excess_property(name: str, fit: Fitted) -> api.ExcessProperty:
    return api.ExcessProperty(
        property=name,
        unit=UNITS[name],
        model=messages.model(fit.model) if fit.model else None,
        parameter_names=redlich_kister.parameter_names(fit.model) if fit.model else (),
        data_sets=map(_data_set, fit.sets),
        adequacy=fit.adequacy,
    )
