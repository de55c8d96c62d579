"""Finding compounds and mixtures by name, formula, substructure and the kinds of their data."""

import functools
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, permutations

from tde_core.archive import kinds
from tde_core.archive.snapshot import Snapshot
from tde_core.compounds import lookup
from tde_core.compounds.identity import Compound, canonical_formula, spellings
from tde_core.errors import AmbiguousCompound, InvalidInput, UnknownCompound

MAX_COMPONENTS = 4


@dataclass(frozen=True)
class Query:
    """Each of `texts` must fit another component, and one that `partners` does not name must fit the rest.

    `components` is the size of the systems, or 0 for the least that the query implies.
    """

    texts: Sequence[str] = ()
    formula: str = ""
    substructure: str = ""
    kinds: Sequence[str] = ()
    partners: Sequence[str] = ()
    components: int = 0


@dataclass(frozen=True)
class Found:
    """`values` counts the values of each kind, without those that the user has rejected."""

    compounds: list[Compound]
    values: dict[str, int]
    sources: int


def search(snapshot: Snapshot, query: Query, limit: int) -> list[Found]:
    """Exact names first, then the most values. Only as many systems are read as it takes to reach the limit."""
    wanted = [_kind(name) for name in query.kinds]
    partners = {lookup.resolve(identifier, snapshot).key for identifier in query.partners}
    least = len(partners) + max(
        len(query.texts), bool(query.formula or query.substructure), len(partners) < 2
    )
    size = query.components or max(least, 2 if set(wanted) & set(kinds.OF_MIXTURES) else 1)
    if not least <= size <= MAX_COMPONENTS:
        raise InvalidInput(
            f"components: this search is for {least} or more, and none is for over {MAX_COMPONENTS}"
        )
    named, isomers = [_named(snapshot, text) for text in query.texts], _isomers(snapshot, query.formula)
    systems = {keys: count for keys, count in snapshot.value_counts(size).items() if partners <= set(keys)}
    if size == 1:
        systems = dict.fromkeys([(key,) for key in (named[0] if named else isomers or ())], 0) | systems
    ranked = []
    for keys, count in systems.items():
        rest = [key for key in keys if key not in partners]
        free = [key for key in rest if isomers is None or key in isomers]
        fits = [
            sum(one[key] for one, key in zip(named, order, strict=True))
            for order in permutations(rest, len(named))
            if all(key in one for one, key in zip(named, order, strict=True))
        ]
        if fits and (free or isomers is None):
            ranked.append((-max(fits), -count, keys, free))
    return list(
        islice(_read(snapshot, [one[2:] for one in sorted(ranked)], wanted, query.substructure), limit)
    )


def _read(
    snapshot: Snapshot, systems: Sequence[tuple[tuple[str, ...], list[str]]], wanted: Sequence[str], part: str
) -> Iterator[Found]:
    @functools.cache
    def compound(key: str) -> Compound:
        return next(iter(snapshot.compounds("key", key)), Compound(key, ()))

    has_part = _matcher(part) if part else None
    fits = functools.cache(lambda key: has_part is None or has_part(compound(key)))
    for keys, free in systems:
        if has_part and not any(map(fits, free)):
            continue
        sets, values = snapshot.data_sets(*keys), Counter[str]()
        for data in sets:
            values.update(kinds.counts(data))
        if values.keys() >= set(wanted):
            yield Found([*map(compound, keys)], dict(values), len({data.citation for data in sets}))


def _matcher(part: str) -> Callable[[Compound], bool]:
    from tde_core.compounds import structure

    return structure.matcher(part)


def _named(snapshot: Snapshot, text: str) -> dict[str, bool]:
    """By key: whether the text identifies the compound, or is only a part of its name or its formula."""
    if not text.strip() or len(text) > lookup.MAX_IDENTIFIER:
        raise InvalidInput(f"a text to search for must have 1 to {lookup.MAX_IDENTIFIER} characters")
    isomers = snapshot.compounds("formula", formula) if (formula := canonical_formula(text.strip())) else []
    found = dict.fromkeys((compound.key for compound in isomers), False)
    for spelling in () if isomers else spellings(text):
        found |= dict.fromkeys(snapshot.keys_named(spelling), False)
        found |= dict.fromkeys((compound.key for compound in snapshot.compounds("synonym", spelling)), False)
    try:
        exact = lookup.resolve(text, snapshot).key
    except (UnknownCompound, AmbiguousCompound):
        return found
    return found | {compound.key: True for compound in snapshot.compounds("key", exact)}


def _isomers(snapshot: Snapshot, formula: str) -> set[str] | None:
    if not formula:
        return None
    if not canonical_formula(formula):
        raise InvalidInput(f"formula: {formula[:80]!r} is no plain formula, such as C6H14O")
    return {compound.key for compound in snapshot.compounds("formula", canonical_formula(formula))}


def _kind(name: str) -> str:
    for kind in kinds.KINDS:
        if kind.replace("-", "") == "".join(filter(str.isalnum, name.lower())):
            return kind
    raise InvalidInput(f"unknown kind of data {name[:80]!r}; choose from {', '.join(kinds.KINDS)}")
