"""A compound's or a pair's pages as one file, which needs no server and no network."""

from google.protobuf import json_format
from markupsafe import Markup

from tde_api.v1 import evaluation_pb2, export_pb2
from tde_core.errors import InvalidInput
from tde_server.services import evaluation, exports
from tde_server.web import guards
from tde_server.web.pages import compound, curve, pair, pair_models, subjects
from tde_server.web.visit import Download, Page, Visit


def document(visit: Visit) -> str:
    visit.is_file = True
    if len(visit.args.getlist("c")) == 1:
        shown = subjects.OneCompound(visit)
        pages = [compound.overview(visit), *(curve.section(shown, name) for name in shown.curves)]
        pages.append(compound.consistency(visit))
    else:
        pages = [pair.diagrams(visit), pair.evidence(visit), pair.excess(visit), pair_models.page(visit)]
    for name, message in visit.errors.items():
        raise InvalidInput(f"{name}: {message}")
    return visit.framed(
        Page(pages[0].title, Markup("").join(page.body for page in pages)), policy=guards.POLICY
    )


def page_file(visit: Visit) -> Download:
    return Download(f"{_names(visit)}.html", "text/html", document(visit))


def models_file(visit: Visit) -> Download:
    """The reply of the call Evaluate: parameters, covariances and sources."""
    request = evaluation_pb2.EvaluateRequest(
        compounds=visit.args.getlist("c"), model=visit.text("model"), at=visit.pinned
    )
    request.compound_options.data_only = bool(visit.text("data_only"))
    request.binary_options.gas_model, request.binary_options.terms = visit.text("gas"), visit.text("terms")
    request.binary_options.symmetric = bool(visit.text("symmetric"))
    response = evaluation.evaluate(visit.library, request)
    text = json_format.MessageToJson(response, preserving_proto_field_name=True)
    return Download(f"{_names(visit)}.json", "application/json", text)


def thermoml_file(visit: Visit) -> Download:
    request = export_pb2.ExportRequest(
        format="thermoml",
        compounds=visit.args.getlist("c"),
        at=visit.pinned,
        model=visit.text("model"),
        gas=visit.text("gas"),
    )
    content = exports.export(visit.library, request).content
    return Download(f"{_names(visit)}.xml", "application/xml", content)


def _names(visit: Visit) -> str:
    return "+".join(visit.evaluator.resolve(one).name for one in visit.args.getlist("c")[:2])
