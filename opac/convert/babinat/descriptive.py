"""The description (0XX, 2XX, 3XX, 5XX) and the links (46X), which take the publication data of a part."""

import re
from collections.abc import Iterator

from opac.convert.babinat.fields import Subfield, each, field, joined, link
from opac.convert.babinat.names import bodies, responsibility
from opac.convert.babinat.source import GENERIC, SPECIFIC, Source
from opac.convert.babinat.titles import parallel_titles, series_title, title_proper
from opac.records.marc import MarcField

_DESIGNATIONS = {"C": "[Norme]", "P": "[Brevet]", "R": "[Rapport]"}
_LEVELS = {1: "[Ouvrage]", 2: "[Chapitre]", 3: "[Article de périodique]", 4: "[Monographie]", 5: "[Chapitre]"}
_NATURES = {
    "K": "[Réunion]",
    "L": "[Dictionnaire]",
    "U": "[Thèse]",
    "W": "[Législation]",
    "R": "[Synthèse bibliographique]",
}
_CARRIERS = {"D": "Dessin", "F": "Film", "H": "Enregistr. sonore", "T": "Sup. informatique"}


def descriptive_fields(source: Source) -> Iterator[MarcField]:
    yield _title_statement(source, SPECIFIC)
    if not source.minimal:
        return
    yield _physical_description(source)
    if source.is_part:
        host = (_title_statement(source, GENERIC), *_publication(source), *_other_titles(source, GENERIC))
        yield link("463", "#1", *host)
    elif source.is_monograph:
        yield from _publication(source)
        yield from _volumes(source)
    else:
        yield from _thesis(source)
        yield _periodical(source)
    if source.level == 4 and source.text(220):
        issn = field("011", "##", ("a", source.text(223) if source.medium else ""))
        yield link("461", "#0", issn, field("200", "1#", *_numbered_series(source)))
    if source.full:
        yield field("206", "##", ("a", source.collation.scale))
        yield field("330", "##", ("a", source.text(321)))
        yield from _other_titles(source, SPECIFIC)


def _title_statement(source: Source, zone: int) -> MarcField:
    title = title_proper(source, zone)
    subfields = [subfield for head in title.heads for subfield in title.subfields("a", head)]
    if not subfields:
        return field("200", "1#")
    if source.full and zone == SPECIFIC:
        designation = _LEVELS[source.level] if source.type in "BJ" else _DESIGNATIONS.get(source.type, "")
        subfields.insert(1, ("b", designation))
        subfields += each("e", (label for letter, label in _NATURES.items() if letter in source.indicators))
    languages = []
    for parallel in parallel_titles(source, zone):
        for head in parallel.heads:
            subfields += parallel.subfields("d", head)
            languages.append(parallel.language if source.full else "")
    return field("200", "1#", *subfields, *responsibility(source, zone), *each("z", languages))


def _other_titles(source: Source, zone: int) -> Iterator[MarcField]:
    if not source.full:
        return
    proper = title_proper(source, zone)
    tagged = [("540", proper)] if proper.is_supplied else []
    tagged += [("541" if title.is_supplied else "510", title) for title in parallel_titles(source, zone)]
    for tag, title in tagged:
        for head in title.heads:
            yield field(tag, "1#", *title.subfields("a", head, brackets=False), ("z", title.language))


def _publication(source: Source) -> Iterator[MarcField]:
    """Describe a book, for its own record or for the link from one of its chapters."""
    for isbn in source.items(242):
        yield field("010", "##", ("a", isbn))
    if source.medium:
        yield field("205", "##", ("a", source.text(243)))
    number = source.text(100).upper()
    is_sold_by_producer = source.full and number[4:5] in ("P", "Q") and source.text(402) == "4"
    yield field(
        "210",
        "##",
        ("a", source.city if source.medium else ""),
        *each("c", source.items(240)),
        ("d", source.text(251)),
        ("g", source.parameters.units.get(number[:2], "") if is_sold_by_producer else ""),
    )
    if source.level in (4, 5) and source.text(220):
        yield field("225", "1#", *_numbered_series(source), ("x", source.text(223) if source.medium else ""))
    yield from _thesis(source)


def _numbered_series(source: Source) -> list[Subfield]:
    return [*series_title(source), ("v", source.text(221) or source.text(222))]


def _thesis(source: Source) -> Iterator[MarcField]:
    if source.medium and "U" in source.indicators:
        degree, _, defended = source.text(255).partition(" : ")
        schools = bodies(source, GENERIC + 2) or bodies(source, SPECIFIC + 2)
        note = joined(" : ", degree.strip(), schools[0].display if schools else "", defended.strip()[:4])
        yield field("328", "##", ("a", note))


def _periodical(source: Source) -> MarcField:
    volume, issue = source.text(221), source.text(222)
    numbering = joined(", ", volume and f"vol. {volume}", issue and f"no. {issue}")
    title = [*series_title(source), ("v", numbering)] if source.text(220) else []
    return link(
        "463",
        "#1",
        field("011", "##", ("a", source.text(223))),
        field("200", "1#", *title),
        field("210", "##", ("d", source.text(251))),
    )


def _volumes(source: Source) -> Iterator[MarcField]:
    title, parallels = title_proper(source, SPECIFIC), parallel_titles(source, SPECIFIC)
    for rank, volume in enumerate(title.volumes):
        subfields = title.subfields("a", volume)
        for parallel in parallels:
            if rank < len(parallel.volumes):
                subfields += parallel.subfields("d", parallel.volumes[rank])
        yield link("462", "#1", field("200", "1#", *subfields))
    count = re.search(r"(\d{1,9})\s*v\.", source.text(221))
    if source.is_multivolume and count and int(count[1]) != len(title.volumes):
        source.warn(f"field 221 counts {count[1]} volumes, but the title names {len(title.volumes)}")


def _physical_description(source: Source) -> MarcField:
    collation = source.collation
    extent = source.text(252) if source.medium else ""
    if source.is_multivolume:
        extent = joined(" ", source.text(221).replace("v.", "vol."), extent and f"({extent})")
    is_illustrated = source.medium and (collation.has_illustrations or collation.has_maps)
    return field(
        "215",
        "##",
        ("a", _CARRIERS.get(source.type, "")),
        ("a", extent),
        ("c", joined(", ", "ill." if is_illustrated else "", *(collation.other_items if source.full else ()))),
        ("d", source.text(source.parameters.tag_format) if source.medium else ""),
    )
