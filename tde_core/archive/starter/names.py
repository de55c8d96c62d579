"""The names of the starter's compounds. A name that several claim goes to those with the best claim."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum
from pathlib import Path

from tde_core.archive.starter.tables import CRC, Entry
from tde_core.compounds.identity import Compound, fold_name, stems

Everyday = dict[str, tuple[list[str], str]]

# Catalogue codes, and the polymers, labelled forms and blends that lists file under the plain compound.
_NOT_A_SYNONYM = re.compile(
    r"\d{4}|[_%\[;&]|^unii|^ac1|^inchi|poly|deuter|triti|label|\b1[34]c\b|-\s?d\d|radical|\bion\b|dimer"
    r"|^c\d+h\d+[a-z\d]*$"
)
_MAX_SYNONYMS = 30


class _Claim(IntEnum):
    EVERYDAY = 0
    CONFIRMED = 1
    LISTED = 2
    SYNONYM = 3
    UNCONFIRMED = 4


def everyday() -> Everyday:
    """By CAS number: the names that engineers use, and a SMILES where no list has the structure."""
    lines = Path(__file__).with_name("everyday.tsv").read_text(encoding="utf-8").splitlines()[1:]
    rows = (line.split("\t") for line in lines)
    return {cas: (known.split("; "), "".join(smiles)) for cas, known, *smiles in rows}


def is_organic(compound: Compound) -> bool:
    return bool(re.match(r"InChI=1S/C\d*[HF][^./]*/", compound.inchi))


class Evidence:
    """Who says that a name belongs to a CAS number: published tables, and the identifier lists."""

    def __init__(self, entries: list[Entry], listed: dict[str, Compound]) -> None:
        self._listed = listed
        self._witnesses: dict[str, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
        for entry in entries:
            if entry.name and entry.cas in listed:
                self._witnesses[fold_name(entry.name)][entry.cas].add(entry.source.title)
        for cas, compound in listed.items():
            for name in compound.names:
                self._witnesses[fold_name(name)][cas].add("list")
            for name in compound.synonyms:
                if cas in self._witnesses.get(name.lower(), ()):
                    self._witnesses[name.lower()][cas].add("list")

    def votes(self, name: str, cas: str) -> int:
        return len(self._witnesses.get(name, {}).get(cas, ()))

    def bearers(self, name: str) -> list[str]:
        """The CAS numbers with most votes for a folded name."""
        claims = self._witnesses.get(name, {})
        most = max(map(len, claims.values()), default=0)
        return [cas for cas, witnesses in claims.items() if len(witnesses) == most]

    def is_misfiled(self, entry: Entry) -> bool:
        """True if the lists do not join the name to the CAS number, and more sources give it to another.

        Either the name or the number is then wrong, and nothing tells which.
        """
        name, own = fold_name(entry.name), self._listed.get(entry.cas)
        if not name or own is None or "list" in self._witnesses[name][entry.cas]:
            return False
        if entry.cas in self.bearers(name):
            return False
        names_an_isomer = bool(re.search(r"\b(cis|trans)\b|\([ez]\)", name))
        return names_an_isomer or all(self._listed[c].skeleton != own.skeleton for c in self.bearers(name))


def named(
    known: dict[str, Compound], tables: dict[str, list[Entry]], evidence: Evidence, common: Everyday
) -> list[Compound]:
    """One compound for each key. Well-attested names become `names`, the others `synonyms`."""
    numbers: dict[str, list[str]] = defaultdict(list)
    claims: dict[str, dict[str, tuple[_Claim, str]]] = defaultdict(dict)
    best: dict[str, _Claim] = {}
    for cas, compound in known.items():
        numbers[compound.key].append(cas)
        own = claims[compound.key]
        for claim, name in _claims(compound, tables[cas], evidence, common.get(cas, ([], ""))[0]):
            folded = fold_name(name)
            if folded and (folded not in own or claim < own[folded][0]):
                own[folded] = (claim, name)
                best[folded] = min(claim, best.get(folded, claim))

    # "2-butene" is no sure name of one isomer when another is called cis-2-butene.
    isomers = defaultdict(set)
    for key, own in claims.items():
        for stem in (s for name, (claim, _) in own.items() if claim <= _Claim.CONFIRMED for s in stems(name)):
            isomers[stem, known[numbers[key][0]].formula].add(key)

    compounds = []
    for key, cas_numbers in numbers.items():
        compound, names, synonyms = known[cas_numbers[0]], list[str](), list[str]()
        for folded, (claim, name) in claims[key].items():
            is_shared = bool(isomers.get((folded, compound.formula), set()) - {key})
            is_sure = claim == _Claim.EVERYDAY or (claim == _Claim.CONFIRMED and not is_shared)
            if claim == best[folded]:
                (names if is_sure else synonyms).append(name)
        compounds.append(
            replace(compound, names=tuple(names), cas=tuple(cas_numbers), synonyms=tuple(synonyms))
        )
    return compounds


def _claims(
    compound: Compound, entries: list[Entry], evidence: Evidence, common: list[str]
) -> Iterator[tuple[_Claim, str]]:
    (cas,) = compound.cas
    yield from ((_Claim.EVERYDAY, name) for name in common)
    votes = {entry.name: evidence.votes(fold_name(entry.name), cas) for entry in entries}
    in_handbook = {entry.name for entry in entries if entry.source is CRC}
    ranked = sorted(votes, key=lambda name: (-votes[name], name not in in_handbook))
    confirmed = [name for name in ranked if votes[name] > 1 or name in in_handbook]
    # A name that only one table gives may be a slip, and serves only for want of a better one.
    claim = _Claim.CONFIRMED if confirmed else _Claim.UNCONFIRMED
    yield from ((claim, _in_running_text(name)) for name in confirmed or ranked)
    yield from ((_Claim.LISTED, name) for name in compound.names)
    # The more that is known of a compound, the more names are in real use.
    usable = (
        name for name in compound.synonyms if 4 < len(name) < 50 and not _NOT_A_SYNONYM.search(name.lower())
    )
    for _, name in zip(range(min(_MAX_SYNONYMS, 2 + 2 * len(entries))), usable, strict=False):
        yield _Claim.SYNONYM, name


def _in_running_text(name: str) -> str:
    """Tables capitalise a name's first word: 2-Methylpentane."""
    return re.sub(r"[A-Z](?=[a-z]{3})", lambda letter: letter[0].lower(), " ".join(name.split()), count=1)
