"""One ThermoML file as archive records. The schema is not enforced: many real files break it harmlessly."""

import re
from dataclasses import dataclass

from lxml import etree

from tde_core.archive.content import Citation
from tde_core.archive.records import Record
from tde_core.compounds.lookup import Directory
from tde_core.errors import InvalidInput
from tde_core.formats.thermoml.blocks import read_block
from tde_core.formats.thermoml.elements import Element, children, clean, tag, text
from tde_core.formats.thermoml.substances import Substances


@dataclass(frozen=True)
class Paper:
    """`records` has the citation, compounds, samples and data sets; `problems` the blocks left out."""

    citation: Citation
    records: list[Record]
    problems: list[str]


def read_paper(document: bytes, directory: Directory) -> Paper:
    """`directory` identifies the compounds that the file gives without a structure."""
    root = _parse(document)
    citation = _citation(root)
    cited = Record.of(citation)
    substances = Substances(root, directory)
    data_sets, problems = [], []
    for kind in ("PureOrMixtureData", "ReactionData"):
        for position, block in enumerate(children(root, kind), start=1):
            try:
                data_sets.append(Record.of(read_block(block, position, cited.hash, substances)))
            except InvalidInput as error:
                problems.append(f"{kind} block {position}: {error}")
    if problems and not data_sets:
        raise InvalidInput(f"none of its {len(problems)} blocks can be read; {problems[0]}")
    return Paper(citation, [cited, *substances.records.values(), *data_sets], problems)


def _parse(document: bytes) -> Element:
    parser = etree.XMLParser(
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_blank_text=True,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    # Editors leave blank lines before the XML declaration; in UTF-16 such bytes may be half a character.
    trimmed = document if b"\0" in document[:4] else document.lstrip()
    try:
        root = etree.fromstring(trimmed, parser)
    except etree.XMLSyntaxError as error:
        raise InvalidInput(f"not well-formed XML: {error.msg}") from error
    if root.getroottree().docinfo.internalDTD is not None:
        raise InvalidInput("it has a DOCTYPE, which ThermoML does not use; entities are never resolved")
    if tag(root) != "DataReport":
        raise InvalidInput(f"not ThermoML: the root element is {tag(root)}, not DataReport")
    return root


def _citation(root: Element) -> Citation:
    """Abstracts and keywords are the publisher's text, and are not kept."""
    for element in children(root, "Citation"):
        year = text(element, "yrPubYr")
        return Citation(
            title=text(element, "sTitle"),
            authors=tuple(clean(author) for author in children(element, "sAuthor")),
            publication=text(element, "sPubName"),
            year=int(year) if re.fullmatch(r"\d{4}", year) else None,
            volume=text(element, "sVol"),
            pages=text(element, "sPage"),
            doi=re.sub(r"(?i)^(https?://(dx\.)?doi\.org/|doi:\s*)", "", text(element, "sDOI")),
        )
    raise InvalidInput("it has no Citation, so its values could not be traced to a source")
