"""DataService: checking a file."""

from typing import TYPE_CHECKING

from tde_api import columns
from tde_api.v1 import common_pb2, data_pb2
from tde_core.streams.checks.points import Agreement, Compared, agreement
from tde_server import messages
from tde_server.library import Library
from tde_server.services import data

if TYPE_CHECKING:
    from tde_core.streams.checks.review import Review


def check_data(library: Library, request: data_pb2.CheckDataRequest) -> data_pb2.CheckDataResponse:
    # These load the evaluations, which an answer from cached models must not.
    from tde_core.formats.remarks import remarks
    from tde_core.streams.checks.review import review

    view = library.version(request.at)
    snapshot = library.snapshot(view)
    found = data.understood(request.file, snapshot)
    reviews, after = review(snapshot, library.evaluator(view).cache, found.records)
    warnings = [f"Left out: {problem}." for problem in found.problems]
    return data_pb2.CheckDataResponse(
        understood=found.account,
        systems=map(_system, reviews),
        warnings=warnings + remarks(after, [content for _, content in found.data_sets]),
        stamp=library.stamp(view),
    )


def _system(review: "Review") -> data_pb2.SystemCheck:
    return data_pb2.SystemCheck(
        compounds=review.compounds,
        comparisons=[_comparison(*one) for one in review.comparisons],
        fates=[data_pb2.Fate(**vars(fate)) for fate in review.fates],
    )


def _comparison(found: Compared, literature: list[Agreement]) -> data_pb2.Comparison:
    evaluated, own, (T, p, x) = found.evaluated, agreement([found]), found.states.T
    message = data_pb2.Comparison(
        property=found.name,
        unit=found.unit,
        relative=found.is_relative,
        basis=messages.basis(evaluated.basis) if evaluated.basis else common_pb2.BASIS_UNSPECIFIED,
        note=evaluated.note,
        agreement=_agreement(own) if own else None,
        literature=map(_agreement, literature),
    )
    columns.put(message, temperature=T, pressure=p, mole_fraction=x)
    columns.put(message, measured=found.measured, measured_uncertainty=found.uncertainties)
    columns.put(message, evaluated=evaluated.values, evaluated_uncertainty=evaluated.uncertainties)
    columns.put(
        message, deviation=found.deviations, outside=found.outside, extrapolated=evaluated.extrapolated
    )
    return message


def _agreement(found: Agreement) -> data_pb2.Agreement:
    label, doi = found.citation.label, found.citation.doi
    return data_pb2.Agreement(label=label, doi=doi, points=found.points, mean=found.mean, rms=found.rms)
