"""The history of the archive, its updates, and what a change does to chosen compounds."""

from itertools import combinations

from tde_api.v1 import archive_pb2, evaluation_pb2
from tde_core.errors import InvalidInput
from tde_core.streams.package import MAX_COMPOUNDS
from tde_server.services import archive, evaluation
from tde_server.web.visit import Page, Visit


def history(visit: Visit) -> Page:
    status = archive.get_status(visit.library, archive_pb2.GetStatusRequest())
    by_id = {version.id: version for version in visit.library.archive.versions()}
    rows = [(one, by_id[one.parent]) for one in reversed(by_id.values()) if one.parent is not None]
    waiting = [name for name in status.updates.available if name not in {one.name for one, _ in rows}]
    body = visit.render("versions.html", status=status, rows=rows, waiting=waiting, **_form(visit))
    return Page("Versions", body)


def impact(visit: Visit) -> Page:
    """`old` and `new` may name states of the user data too, which shows the effect of a rejection."""
    form, request, found = _form(visit), evaluation_pb2.CompareVersionsRequest(), None
    for name in ("old", "new"):
        with visit.reading(name):
            visit.library.version(visit.text(name))
    with visit.reading("c"):
        if not 0 < len(form["compounds"]) <= MAX_COMPOUNDS:
            raise InvalidInput(f"give 1 to {MAX_COMPOUNDS} compounds, one on each line")
        if not visit.errors:
            visit.job.say("Evaluating the compounds and their pairs, before and after the change")
            request.compounds.extend(form["compounds"])
            request.old_version, request.new_version = visit.text("old"), visit.text("new")
            found = evaluation.compare_versions(visit.library, request)
    # In the order of the comparison: each compound, then each pair.
    systems = [*combinations(form["compounds"], 1), *combinations(form["compounds"], 2)] if found else []
    return Page("Impact of a change", visit.render("impact.html", found=found, systems=systems, **form))


def _form(visit: Visit) -> dict[str, list[str]]:
    names = [version.name for version in visit.library.archive.versions() if version.parent is not None]
    compounds = [line.strip() for text in visit.args.getlist("c") for line in text.splitlines()]
    return {"names": names, "compounds": [one for one in compounds if one]}
