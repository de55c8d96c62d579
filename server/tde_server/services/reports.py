"""ReportService: a compound's or a pair's page, as one file."""

from tde_api.v1 import reports_pb2
from tde_core.errors import InvalidInput
from tde_server.library import Library


def write_report(
    library: Library, request: reports_pb2.WriteReportRequest
) -> reports_pb2.WriteReportResponse:
    # They load the templates and the plotting library, which no other call needs.
    from werkzeug.datastructures import MultiDict

    from tde_server.web import report
    from tde_server.web.visit import Visit

    asked, options = request.evaluation, request.evaluation.binary_options
    if len(asked.compounds) not in (1, 2):
        raise InvalidInput(f"compounds: a report takes one or two, not {len(asked.compounds)}")
    args = {
        "model": asked.model,
        "data_only": "1" * asked.compound_options.data_only,
        "gas": options.gas_model,
        "terms": options.terms,
        "symmetric": "1" * options.symmetric,
        "p": f"{options.isobar / 1000!r}" * options.HasField("isobar"),
        "T": f"{options.isotherm!r}" * options.HasField("isotherm"),
        "x": f"{options.isopleth!r}" * options.HasField("isopleth"),
    }
    listed = [("c", one) for one in asked.compounds] + [
        ("family", f) for f in asked.compound_options.equations
    ]
    view = library.version(asked.at)
    html = report.document(Visit(library, view, MultiDict([*args.items(), *listed])))
    return reports_pb2.WriteReportResponse(html=html, stamp=library.stamp(view))
