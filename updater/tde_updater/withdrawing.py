"""A new version without some papers, or without some of a paper's data sets."""

import re
from collections.abc import Collection, Sequence

from tde_core.archive.content import DataSet
from tde_core.archive.store import Archive
from tde_core.errors import InvalidInput


def withdraw(archive: Archive, dois: Sequence[str], name: str, numbers: Collection[int] = ()) -> int:
    """Make version `name`, and return how many data sets it lost. `numbers` picks among one paper's.

    The pre-evaluated models that rest on a paper go with any part of it.
    """
    if numbers and len(dois) > 1:
        raise InvalidInput("data sets are numbered within a paper, so give one DOI with --data-set")
    withdrawn = 0
    with archive.draft(name) as draft:
        for stated in dois:
            doi = re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:\s*)", "", stated.strip())
            records, models = draft.parent.paper(doi), draft.parent.records(f"behind:{doi.lower()}")
            if not records and not models:
                raise InvalidInput(f"version {draft.parent.version.name} has no paper with the DOI {doi}")
            number_of = {r.hash: r.content.number for r in records if isinstance(r.content, DataSet)}
            if unknown := set(numbers) - set(number_of.values()):
                known = ", ".join(map(str, sorted(set(number_of.values())))) or "none"
                raise InvalidInput(f"{doi} has no data set {min(unknown)}; it has {known}")
            if numbers and not set(number_of.values()) <= set(numbers):
                records = [record for record in records if number_of.get(record.hash) in numbers]
            for model in models:
                draft.delete(model.hash)
            withdrawn += sum(draft.delete(record.hash) and record.hash in number_of for record in records)
    return withdrawn
