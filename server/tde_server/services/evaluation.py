"""EvaluationService."""

from tde_api.v1 import evaluation_pb2
from tde_core.errors import InvalidInput
from tde_core.streams import comparison, properties
from tde_server import messages
from tde_server.library import Library
from tde_server.services import binary_evaluation, compound_evaluation


def evaluate(library: Library, request: evaluation_pb2.EvaluateRequest) -> evaluation_pb2.EvaluateResponse:
    if len(request.compounds) not in (1, 2):
        raise InvalidInput(f"compounds: an evaluation takes one or two, not {len(request.compounds)}")
    if len(request.compounds) == 1:
        properties.identifier(request.model or "auto", ["auto"], "model for one compound")
    version = library.version(request.at)
    evaluator = library.evaluator(version)
    return evaluation_pb2.EvaluateResponse(
        compounds=[
            compound_evaluation.evaluate(evaluator, identifier, request.compound_options)
            for identifier in request.compounds
        ],
        binary=binary_evaluation.evaluate(evaluator, request.compounds, request.model, request.binary_options)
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
