"""The first page: finding compounds and pairs."""

from tde_server.web.pages.subjects import address
from tde_server.web.visit import Page, Visit


def page(visit: Visit) -> Page:
    exact = None
    if visit.text("q"):
        with visit.reading("q"):
            exact = visit.evaluator.resolve(visit.text("q"))
    return Page("Search", visit.render("search.html", exact=exact, address=address))
