"""The data sets of a compound or a mixture, and the user's changes: rejecting, restoring and adding."""

from collections.abc import Callable, Sequence

from tde_api.v1 import data_pb2
from tde_api.v1 import user_data_pb2 as api
from tde_core.archive.user import targets
from tde_core.archive.user.overlay import SEPARATOR
from tde_core.errors import InvalidInput
from tde_server.services import data, user_data
from tde_server.web.jobs import Job
from tde_server.web.pages.subjects import address
from tde_server.web.visit import Page, Redirect, Visit, parsed

_PATH = "/data"
_ON_A_PAGE = 100
CHOICES = {
    "kind": ("vle", "lle", "sle"),
    "phase": ("liquid", "gas", "crystal", "ideal-gas"),
    "decimal": ("point", "comma"),
}


def sets(visit: Visit) -> Page:
    request = data_pb2.ListDataSetsRequest(compounds=visit.args.getlist("c"), at=visit.pinned)
    found = data.list_data_sets(visit.library, request).data_sets
    compounds, wanted = (
        [visit.evaluator.resolve(one) for one in request.compounds],
        visit.text("q").casefold(),
    )
    found_here = [one for one in found if wanted in f"{one.label} {_measured(one)} {one.id}".casefold()]
    start = (
        int(visit.text("start")) if visit.text("start").isdecimal() and len(visit.text("start")) < 9 else 0
    )
    name = " + ".join(compound.name for compound in compounds)
    body = visit.render(
        "sets.html",
        name=name,
        identifiers=[address(compound) for compound in compounds],
        sets=found_here[start : start + _ON_A_PAGE],
        count=len(found_here),
        start=start,
        following=start + _ON_A_PAGE,
        measured=_measured,
    )
    return Page(f"Data sets of {name}", body)


def one_set(visit: Visit) -> Page:
    request = data_pb2.GetDataSetRequest(id=visit.text("id"), at=visit.pinned)
    found = data.get_data_set(visit.library, request).data_set
    return Page(
        f"Data set {found.id}", visit.render("set.html", found=found, rejected=set(found.rejected_points))
    )


def reject(visit: Visit) -> Page | Redirect:
    if visit.text("only_points") and not visit.text("point"):
        visit.errors["point"] = "Tick the points first."
        return one_set(visit)
    request = api.RejectDataRequest(at=visit.text("at"), target=_target(visit), reason=visit.text("reason"))
    return _effect(visit, lambda: user_data.reject_data(visit.library, request).change)


def restore(visit: Visit) -> Redirect:
    request = api.RestoreDataRequest(at=visit.text("at"), target=_target(visit))
    return _effect(visit, lambda: user_data.restore_data(visit.library, request).change)


def remove(visit: Visit) -> Redirect:
    request = api.RemoveEntriesRequest(at=visit.text("at"), entries=[visit.text("entry")])
    user_data.remove_entries(visit.library, request)
    return Redirect(visit.link(_PATH))


def own(visit: Visit) -> Page:
    job = visit.running(_PATH)
    is_live = bool(job and not job.done.is_set())
    if job and job.error:
        with visit.reading("file"):
            raise job.error
    request = data_pb2.ListUserDataRequest(at=visit.pinned, history=True)
    listed = data.list_user_data(visit.library, request)
    added = job.state if job and not is_live else None
    body = visit.render("own.html", job=job, is_live=is_live, added=added, listed=listed, choices=CHOICES)
    return Page("Your data", body, is_live)


def upload(visit: Visit) -> Page | Redirect:
    request = api.AddDataRequest(at=visit.text("at"))
    file = request.file
    if visit.upload:
        file.name, file.content = visit.upload
    else:
        visit.errors["file"] = "Choose a file."
    for name in (*CHOICES, "source", "solid", "sheet", "encoding"):
        setattr(file, name, visit.text(name))
    for line in filter(None, map(str.strip, visit.text("compounds").splitlines())):
        with visit.reading("compounds"):
            visit.evaluator.resolve(line)
            file.compounds.add(identifier=line)
    for line in filter(None, map(str.strip, visit.text("columns").splitlines())):
        column, is_split, header = line.partition("=")
        file.columns[column.strip()] = header.strip()
        if not is_split:
            visit.errors["columns"] = "Write COLUMN=HEADER on each line, such as B=p/kPa or C=ignore."
    for name, field, unit in (
        ("T", "temperature", "K"),
        ("p", "pressure", "kPa"),
        ("coverage", "coverage", ""),
    ):
        with visit.reading(name):
            if (value := visit.quantity(name, unit)) is not None:
                setattr(file, field, value)
    if visit.errors:
        return own(visit)

    def work(job: Job) -> tuple[api.AddDataResponse, str]:
        job.say(f"Reading {file.name}, and comparing it with the evaluation")
        added = user_data.add_data(visit.library, request)
        snapshot = visit.library.snapshot(visit.library.version(visit.text("at")))
        keys = [key for one in added.data_sets for key in targets.data_set(snapshot, one.id)[1].compounds]
        return added, _comparison(visit, added.change, keys) if added.data_sets else ""

    return visit.start(_PATH, work)


def _measured(one: data_pb2.DataSet) -> str:
    return ", ".join(dict.fromkeys(column.quantity for column in one.columns if column.measured))


def _target(visit: Visit) -> api.DataTarget:
    points = [] if visit.text("whole") else [parsed(text, "") for text in visit.args.getlist("point")]
    if not all(point.is_integer() and 0 < point < 2**31 for point in points):
        raise InvalidInput("points are whole numbers, from 1")
    return api.DataTarget(name=visit.text("id"), points=map(int, points))


def _effect(visit: Visit, change: Callable[[], api.UserChange]) -> Redirect:
    keys = targets.data_set(visit.library.snapshot(visit.view), visit.text("id"))[1].compounds
    return Redirect(_comparison(visit, change(), keys, visit.text("id")))


def _comparison(visit: Visit, change: api.UserChange, keys: Sequence[str], changed: str = "") -> str:
    """The address of the page that compares the evaluations before and after."""
    old, new = (
        f"{visit.view.name}{SEPARATOR}{digest[:16] or 'none'}"
        for digest in (visit.view.user_data, change.stamp.user_data_digest)
    )
    evaluator = visit.library.evaluator(visit.library.version(new))
    compounds = [address(evaluator.resolve(key)) for key in dict.fromkeys(keys)]
    return visit.link("/versions/impact", old=old, new=new, c=compounds, changed=changed)
