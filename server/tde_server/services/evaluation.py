"""EvaluationService."""

import numpy as np

from tde_api.v1 import evaluation_pb2
from tde_core.constants import ATMOSPHERE
from tde_core.errors import InvalidInput
from tde_core.evaluation.results import Pure
from tde_core.models import nrtl, peng_robinson
from tde_core.streams import comparison, properties
from tde_core.streams.azeotropes import azeotropes
from tde_core.streams.package import Package, assemble
from tde_server import messages
from tde_server.library import Library

_PARAMETER_NAMES = {"nrtl": nrtl.PARAMETER_NAMES, "peng-robinson": peng_robinson.PARAMETER_NAMES}


def evaluate(library: Library, request: evaluation_pb2.EvaluateRequest) -> evaluation_pb2.EvaluateResponse:
    if len(request.compounds) not in (1, 2):
        raise InvalidInput(f"compounds: an evaluation takes one or two, not {len(request.compounds)}")
    if len(request.compounds) == 1:
        properties.identifier(request.model or "auto", ["auto"], "model for one compound")
    version = library.version(request.at)
    evaluator = library.evaluator(version)
    return evaluation_pb2.EvaluateResponse(
        compounds=[_compound(evaluator.pure(identifier)) for identifier in request.compounds],
        binary=_binary(assemble(evaluator, request.compounds, request.model))
        if request.compounds[1:]
        else None,
        stamp=library.stamp(version),
    )


def compare_versions(
    library: Library, request: evaluation_pb2.CompareVersionsRequest
) -> evaluation_pb2.CompareVersionsResponse:
    old, new = library.version(request.old_version), library.version(request.new_version)
    changes = comparison.compare(
        library.evaluator(old), library.evaluator(new), request.compounds, request.model
    )
    return evaluation_pb2.CompareVersionsResponse(
        systems=map(_system_change, changes), old_stamp=library.stamp(old), stamp=library.stamp(new)
    )


def _compound(pure: Pure) -> evaluation_pb2.CompoundEvaluation:
    message = evaluation_pb2.CompoundEvaluation(compound=messages.compound(pure.compound))
    for name in properties.CONSTANTS | properties.CURVES:
        if name in pure.missing:
            message.missing[name] = pure.missing[name]
            continue
        model, T = pure.models.get(name), None
        if model and name in properties.CURVES:
            low, high = model.T_range
            T = np.unique(np.round(low + (high - low) * np.array([0.1, 0.5, 0.9])))
        message.properties.add(
            model=model and messages.model(model),
            values=messages.values(properties.pure_property(pure, name, T)),
            temperature=() if T is None else T.tolist(),
        )
    return message


def _binary(package: Package) -> evaluation_pb2.BinaryEvaluation:
    ((order, model),) = package.pairs.items()
    found = [
        evaluation_pb2.Azeotrope(
            temperature=point.T,
            temperature_uncertainty=point.T_uncertainty,
            pressure=point.p,
            composition=[point.x, 1 - point.x],
            composition_uncertainty=point.x_uncertainty,
            extrapolated=point.extrapolated,
        )
        for point in azeotropes(package, ATMOSPHERE)
    ]
    return evaluation_pb2.BinaryEvaluation(
        model=messages.model(model),
        order=order,
        parameter_names=_PARAMETER_NAMES[model.equation],
        azeotropes=found,
        warnings=package.warnings,
    )


def _system_change(change: comparison.SystemChange) -> evaluation_pb2.SystemChange:
    message = evaluation_pb2.SystemChange(compounds=change.compounds, notes=change.notes)
    for paper in change.papers:
        kind = evaluation_pb2.PaperChange.Kind.Value(f"KIND_{paper.change.upper()}")
        message.papers.add(kind=kind, label=paper.citation.label, doi=paper.citation.doi, values=paper.values)
    for move in change.moves:
        old, new = move.old, move.new
        message.moves.add(
            property=move.name,
            unit=move.unit,
            state=move.state,
            old=_reading(old),
            new=_reading(new),
            in_old_uncertainties=(new.value - old.value) / old.uncertainty
            if old and new and old.uncertainty
            else None,
        )
    return message


def _reading(reading: comparison.Reading | None) -> evaluation_pb2.Reading | None:
    if reading is None:
        return None
    return evaluation_pb2.Reading(
        value=reading.value, uncertainty=reading.uncertainty, basis=messages.basis(reading.basis)
    )
