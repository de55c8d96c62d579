"""The pages over HTTP: their addresses, their frame, their progress and their failures."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from flask import Flask, Response, request
from werkzeug.datastructures import MultiDict
from werkzeug.exceptions import HTTPException

from tde_core import errors
from tde_core.formats.user_files import MAX_FILE_BYTES
from tde_server.access import Token
from tde_server.library import Library
from tde_server.web import guards, report
from tde_server.web.jobs import Job, Jobs
from tde_server.web.pages import (
    compound,
    curve,
    data,
    eos_fit,
    pair,
    pair_fit,
    pair_models,
    search,
    solvents,
    stream,
    versions,
)
from tde_server.web.visit import Download, Page, Redirect, Visit, unframed

Maker = Callable[[Visit], Page | Download | Redirect]

# Each is a function of its arguments, the version and the user data, and so can be remembered.
_EVALUATED: dict[str, Maker] = {
    "/": search.page,
    "/compound": compound.overview,
    "/compound/property": curve.page,
    "/compound/points": curve.points,
    "/compound/consistency": compound.consistency,
    "/pair": pair.diagrams,
    "/pair/evidence": pair.evidence,
    "/pair/excess": pair.excess,
    "/pair/models": pair_models.page,
    "/stream": stream.page,
    "/solvents": solvents.page,
    "/versions/impact": versions.impact,
    "/data/sets": data.sets,
    "/data/set": data.one_set,
}
# These show the state of the server, and are made anew each time.
_CURRENT: dict[str, Maker] = {
    "/versions": versions.history,
    "/data": data.own,
    "/compound/fit": eos_fit.page,
    "/compound/fit.json": eos_fit.package,
    "/pair/fit": pair_fit.page,
    "/pair/fit.json": pair_fit.package,
    "/compound/table.csv": curve.table_file,
    "/compound/points.csv": curve.points_file,
    "/report.html": report.page_file,
    "/models.json": report.models_file,
    "/models.xml": report.thermoml_file,
}
_ACTIONS: dict[str, Maker] = {
    "/data": data.upload,
    "/data/reject": data.reject,
    "/data/restore": data.restore,
    "/data/remove": data.remove,
    "/compound/fit": eos_fit.start,
    "/pair/fit": pair_fit.start,
}
_STATUSES = {
    errors.UnknownCompound: 404,
    errors.UnknownVersion: 404,
    errors.NotAvailable: 404,
    errors.Busy: 503,
}
# A page that takes longer than this, in seconds, shows its progress meanwhile.
_PATIENCE = 1.5


def create(library: Library, token: Token | None) -> Flask:
    app, site = Flask(__name__, static_folder=None), _Site(library, guards.Guard(token))
    app.config["MAX_CONTENT_LENGTH"] = MAX_FILE_BYTES + 2**20
    app.before_request(site.admit)
    app.after_request(guards.add_headers)
    app.register_error_handler(errors.TdeError, site.failure)
    app.register_error_handler(HTTPException, site.refusal)
    for path, maker in _EVALUATED.items():
        app.add_url_rule(path, f"show {path}", partial(site.evaluated, maker))
    for path, maker in _CURRENT.items():
        app.add_url_rule(path, f"show {path}", partial(site.current, maker))
    for path, maker in (_ACTIONS | {"/stop": _stop}).items():
        app.add_url_rule(path, f"act {path}", partial(site.current, maker), methods=["POST"])
    app.add_url_rule("/sign-in", "sign in", site.sign_in, methods=["POST"])
    return app


def _bare(template: str, status: int, **values: object) -> Response:
    return Response(unframed(template, **values), status)


def _stop(visit: Visit) -> Redirect:
    back = guards.own_address(visit.text("back"))
    if job := visit.jobs.find((back.partition("?")[0], visit.text("run"))):
        job.stopping.set()
    return Redirect(back)


class _Site:
    def __init__(self, library: Library, guard: guards.Guard) -> None:
        self._library, self._guard = library, guard
        # Apart, so that browsing does not push out a fit.
        self._pages, self._runs = Jobs(), Jobs()

    def admit(self) -> Response | None:
        self._guard.check_address(request)
        if request.endpoint == "sign in":
            return None
        if not self._guard.admits(request):
            return _bare("sign_in.html", 401, back=request.full_path, is_wrong=False)
        if request.method == "POST":
            self._guard.check_form(request)
        return None

    def sign_in(self) -> Response:
        request.max_content_length = 2**14
        back = guards.own_address(request.form.get("back", ""))
        response = Response(status=303, headers={"Location": back})
        if self._guard.sign_in(request.form.get("token", ""), response):
            return response
        return _bare("sign_in.html", 401, back=back, is_wrong=True)

    def evaluated(self, maker: Maker) -> Response:
        visit = self._visit()
        # A page may name versions of its own, and so depends on which there are.
        latest = self._library.archive.versions()[-1]
        key = (request.path, request.query_string, visit.view, latest, self._library.user_store.digest())

        def work(job: Job) -> object:
            own = replace(visit, job=job, errors={})
            return maker(own), own.errors

        job = self._pages.start(key, work)
        if not job.done.wait(_PATIENCE):
            return self._answer(visit, Page("Working", visit.render("progress.html", job=job), True), 202)
        if job.error:
            self._pages.forget(key)
            raise job.error
        made, field_errors = job.state
        if field_errors:
            self._pages.forget(key)
        return self._answer(visit, made, 400 if field_errors else 200)

    def current(self, maker: Maker) -> Response:
        visit = self._visit()
        made = maker(visit)
        return self._answer(visit, made, 400 if visit.errors else 200)

    def failure(self, error: errors.TdeError) -> Response:
        is_ours = type(error) in (errors.TdeError, errors.ArchiveError)
        status = _STATUSES.get(type(error), 500 if is_ours else 400)
        try:
            visit = self._visit()
        except errors.TdeError:
            return _bare("failure.html", status, message=str(error))
        return self._answer(
            visit, Page("No answer", visit.render("failure.html", message=str(error))), status
        )

    def refusal(self, error: HTTPException) -> Response:
        too_large = f"A file may have up to {MAX_FILE_BYTES // 2**20} MiB."
        message = too_large if error.code == 413 else error.description
        return _bare("failure.html", error.code or 500, message=message)

    def _visit(self) -> Visit:
        args = MultiDict(request.form if request.method == "POST" else request.args)
        view = self._library.version(args.get("at", "").strip())
        file = request.files.get("file")
        upload = (file.filename, file.read()) if file and file.filename else None
        return Visit(self._library, view, args, False, self._guard.form_key, self._runs, upload=upload)

    def _answer(self, visit: Visit, made: Page | Download | Redirect, status: int) -> Response:
        if isinstance(made, Redirect):
            return Response(status=303, headers={"Location": made.address})
        if isinstance(made, Download):
            name = re.sub(r"[^A-Za-z0-9.+-]+", "_", made.name)[-100:]
            headers = {"Content-Disposition": f'attachment; filename="{name}"'}
            return Response(made.content, headers=headers, mimetype=made.kind)
        archive = self._library.archive
        path = request.path if request.method != "POST" or request.path in _CURRENT else "/data"
        known = [version for version in archive.versions() if version.parent is not None]
        text = visit.framed(
            made, path=path, address=request.full_path, versions=known, current=archive.current()
        )
        return Response(text, status)
