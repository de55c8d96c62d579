"""The first page: compounds and mixtures by name, formula, substructure and the kinds of their data."""

from tde_core.archive import kinds, search
from tde_core.errors import AmbiguousCompound, InvalidInput, UnknownCompound
from tde_core.evaluation.binary import pre_evaluated
from tde_server.web.pages.subjects import address
from tde_server.web.visit import Page, Visit

_SHOWN = 60
_SIZES = ["", *map(str, range(1, search.MAX_COMPONENTS + 1))]


def page(visit: Visit) -> Page:
    found, hint = None, ""
    if any(visit.text(name) for name in ("q", "formula", "substructure", "kind", "partner", "components")):
        visit.job.say("Searching")
        query = _query(visit)
        with visit.reading("q", "formula", "substructure", "components"):
            found = None if visit.errors else search.search(visit.evaluator.snapshot, query, _SHOWN + 1)
        if found is not None and query == search.Query(query.texts):
            found, hint = _with_the_named(visit, list(query.texts), found)
    body = visit.render(
        "search.html",
        found=found and [_row(visit, one) for one in found[:_SHOWN]],
        has_more=len(found or ()) > _SHOWN,
        hint=hint,
        kinds=("", *kinds.KINDS),
        sizes=_SIZES,
    )
    return Page("Search", body)


def _query(visit: Visit) -> search.Query:
    size = visit.text("components")
    with visit.reading("components"):
        if size not in _SIZES:
            raise InvalidInput(f"give 1 to {search.MAX_COMPONENTS} components")
    with visit.reading("partner"):
        partners = [address(visit.evaluator.resolve(visit.text("partner")))] if visit.text("partner") else []
    if visit.errors:
        return search.Query()
    return search.Query(
        [text.strip() for text in visit.text("q").split(" + ") if text.strip()],
        visit.text("formula"),
        visit.text("substructure"),
        [kind for kind in visit.args.getlist("kind") if kind] or (),
        partners or (),
        int(size or 0),
    )


def _with_the_named(
    visit: Visit, texts: list[str], found: list[search.Found]
) -> tuple[list[search.Found], str]:
    """What no source describes can still be predicted or pre-evaluated."""
    try:
        named = [visit.evaluator.resolve(text) for text in texts]
    except (UnknownCompound, AmbiguousCompound) as error:
        return found, "" if found else str(error)
    keys = {compound.key for compound in named}
    is_listed = any(keys <= {compound.key for compound in one.compounds} for one in found)
    return found if is_listed else [search.Found(named, {}, 0), *found], ""


def _row(visit: Visit, found: search.Found) -> tuple[search.Found, str, bool]:
    """With its link, and whether it is pre-evaluated."""
    keys = [compound.key for compound in found.compounds]
    path = {1: "/compound", 2: "/pair"}.get(len(keys), "/data/sets")
    link = visit.link(path, c=[address(compound) for compound in found.compounds])
    return found, link, not found.values and bool(pre_evaluated.standing(visit.evaluator.snapshot, keys))
