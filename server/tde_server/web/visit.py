"""What a page is made from, and what it returns. Nothing here knows of HTTP, so a report is made the same way."""

import functools
import math
import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import resources
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from markupsafe import Markup
from werkzeug.datastructures import MultiDict

from tde_core.archive.user.overlay import SEPARATOR
from tde_core.errors import InvalidInput, TdeError
from tde_core.evaluation.evaluator import Evaluator
from tde_core.formats.tables import units
from tde_server.library import Library, View
from tde_server.web import wording
from tde_server.web.jobs import Job, Jobs

# A unit has no number of its own, or "1 100 Pa" would be read as 1 × 100 Pa.
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?) ?([°A-Za-zμ](?:\D|(?<=[-^])1)*)?")


@dataclass(frozen=True)
class Page:
    """One that `is_live` shows work in progress, and reloads itself."""

    title: str
    body: Markup
    is_live: bool = False


@dataclass(frozen=True)
class Download:
    name: str
    kind: str
    content: str | bytes


@dataclass(frozen=True)
class Redirect:
    address: str


@dataclass
class Visit:
    """In a report, which `is_file`, there are no forms and no links to the server."""

    library: Library
    view: View
    args: MultiDict[str, str]
    is_file: bool = False
    form_key: str = ""
    jobs: Jobs = field(default_factory=Jobs)
    job: Job = field(default_factory=Job)
    upload: tuple[str, bytes] | None = None
    errors: dict[str, str] = field(default_factory=dict)

    @property
    def evaluator(self) -> Evaluator:
        return self.library.evaluator(self.view)

    @property
    def pinned(self) -> str:
        """The `at` that means this version and these user data for ever."""
        return f"{self.view.digest}{SEPARATOR}{self.view.user_data or 'none'}"

    def text(self, name: str, default: str = "") -> str:
        return self.args.get(name, "").strip() or default

    def quantity(self, name: str, unit: str, default: str = "") -> float | None:
        """In SI units. A bare number is in `unit`, which the field's label names."""
        return parsed(self.text(name, default), unit) if self.text(name, default) else None

    @contextmanager
    def reading(self, name: str, *others: str) -> Iterator[None]:
        """A failure inside is shown beside this field, or beside the one of the others that it begins with."""
        try:
            yield
        except TdeError as error:
            named, _, rest = str(error).partition(": ")
            is_named = named in (name, *others)
            self.errors[named if is_named else name] = wording.sentence(rest if is_named else str(error))

    def link(self, path: str, **args: Any) -> str:
        """It keeps the version that was asked for. Empty arguments are left out."""
        given = {name: value for name, value in ({"at": self.text("at")} | args).items() if value}
        return path + "?" * bool(given) + urlencode(given, doseq=True)

    def again(self, path: str, **changes: Any) -> str:
        """The same arguments, with some changed."""
        kept = {name: values for name, values in self.args.lists() if name != "form_key"}
        return self.link(path, **kept | changes)

    def start(self, path: str, work: Callable[[Job], object]) -> Redirect:
        """To the page that follows the work, where `running` finds it."""
        name = secrets.token_urlsafe(9)
        self.jobs.start((path, name), work)
        return Redirect(self.again(path, run=name))

    def running(self, path: str) -> Job | None:
        job = self.jobs.find((path, self.text("run")))
        if job:
            job.done.wait(0.3)
        elif self.text("run"):
            self.errors["run"] = "The server no longer remembers this run."
        return job

    def render(self, template: str, **values: Any) -> Markup:
        return Markup(_templates().get_template(template).render(visit=self, **values))

    def framed(self, page: Page, **values: Any) -> str:
        stamp = self.library.stamp(self.view)
        return self.render("frame.html", page=page, stamp=stamp, style=_style(), **values)


def unframed(template: str, **values: Any) -> str:
    """A page that tells nothing of the archive, since the caller may be a stranger."""
    body = Markup(_templates().get_template(template).render(**values))
    return _templates().get_template("frame.html").render(visit=None, page=Page("", body), style=_style())


def parsed(text: str, unit: str) -> float:
    """A number with perhaps a unit, in SI units. `unit` is that of a bare number, and empty for a pure one."""
    found = _QUANTITY.fullmatch(units.plain(text[:100]))
    if not found or len(text) > 100 or (found[2] and not unit):
        raise InvalidInput(f"{text[:40]!r} is not a number{' with a decimal point' * (',' in text)}")
    conversion = units.UNCHANGED
    if unit:
        si, factor = wording.SI[unit]
        own = units.conversion(found[2], si) if found[2] else units.Conversion(factor)
        if own is None:
            raise InvalidInput(f"{found[2]!r} is not a unit that converts to {unit}")
        conversion = own
    value = float(found[1]) * conversion.factor + conversion.offset
    if not math.isfinite(value):
        raise InvalidInput(f"{text[:40]!r} is too large")
    return float(f"{value:.14g}")


@functools.cache
def _style() -> Markup:
    return Markup(resources.files(__package__).joinpath("static", "style.css").read_text("utf-8"))


@functools.cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(words=wording, zip=zip)
    environment.filters["doi_address"] = lambda doi: f"https://doi.org/{quote(doi)}"
    return environment
