"""Guess a profile for any database, from its fields' labels, or else from what the fields hold."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from pathlib import Path

from opac.ini import Value
from opac.profiles.profile import REPEATABLE, Profile
from opac.profiles.vocabulary import meaning
from opac.records.fdt import FieldDefinition
from opac.records.record import Record
from opac.text import fold

_PRIVATE = "private"
_OWN_NAME = re.compile(r"\bNAME$|^(NOM|NOME)\b|^NOMBRE($| DEL\b| DE LA\b)")
_TIMESTAMP = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}T")
_NAME = re.compile(r"[^\d,]{2,30}, ?[^\d,]{1,30}")
_YEAR = re.compile(r"\W*(?:c|[^\W\d]{3,9}\.? )?(?:1[5-9][0-9]|20[0-3])[0-9](?:0000)?\W*")
_WORD = re.compile(r"[^\W\d][^^]{3,300}")
_RELATORS = {"editors": "editor", "translators": "translator"}


def guess_roles(definitions: Sequence[FieldDefinition]) -> dict[str, list[int]]:
    """Return the tags whose labels suggest each role."""
    tags = defaultdict(list)
    for definition in definitions:
        role = meaning("labels", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", definition.label))  # "CallNumber"
        if role not in ("", "none"):
            tags[role].append(definition.tag)
    return dict(tags)


def year_tag(sample: Sequence[Record], taken: Collection[int]) -> int | None:
    """Return the tag that holds just a year in half of the records, if one does."""
    return _best_tag(sample, _YEAR.fullmatch, taken)


def generic_profile(
    definitions: Sequence[FieldDefinition],
    sample: Sequence[Record],
    source: Path,
    *,
    hidden: Collection[int] = (),
    is_spreadsheet: bool = False,
) -> Profile:
    """Guess a profile. No role is guessed from the content of the `hidden` tags."""
    tags = guess_roles(definitions)
    private, doubtful = tags.pop(_PRIVATE, []), tags.pop("private_column", [])
    if is_spreadsheet:
        private += doubtful
    # With nothing called a title, as in a directory of projects, the name stands for one.
    names = [field.tag for field in definitions if _OWN_NAME.search(fold(field.label)) and field.tag not in private]
    if names:
        tags.setdefault("title", names[:1])
    for role, fits in _CONTENTS.items():
        if role not in tags and (role == "title" or not definitions):
            taken = {*private, *hidden, *(tag for some in tags.values() for tag in some)}
            tag = _best_tag(sample, fits, taken)
            if tag is None and role == "title":  # most titles may be one word
                tag = _best_tag(sample, _WORD.fullmatch, {*taken, *_repetitive_tags(sample)})
            if tag is not None:
                tags[role] = [tag]
    others = {tag: relator for role, relator in _RELATORS.items() for tag in tags.pop(role, [])}
    if others:
        tags["authors"] = [*tags.get("authors", []), *others]
    # In a spreadsheet, further occurrences are the further lines of a cell.
    single = "+| |" if is_spreadsheet else "[1]"
    subtitles, imprints = tags.pop("subtitle", []), tags.pop("imprint", [])
    formats = {role: _format(role, some, single) for role, some in tags.items()}
    if others:
        formats["relators"] = ",".join(f"(v{tag}|^r{relator}|/)" for tag, relator in others.items())
    dates = tags.get("date", [])
    if any(_TIMESTAMP.match(text) for record in sample for tag in dates for text in record.by_tag.get(tag, ())):
        formats["date"] = f"left(s({formats['date']}),10)"
    if subtitles and "title" in formats:
        formats["title"] += f'," : "v{subtitles[0]}+| |'
    for tag in imprints[:1]:
        if any("^" in text for record in sample for text in record.by_tag.get(tag, ())):
            formats = {"places": f"(v{tag}^a/)", "publishers": f"(v{tag}^b/)", "date": f"v{tag}^c"} | formats
        else:
            formats.setdefault("publishers", f"(v{tag}/)")
    roles = {role: Value(text, source, 1) for role, text in formats.items()}
    return Profile("generic", roles, private=frozenset(private))


def _format(role: str, tags: list[int], single: str) -> str:
    """Return a role's format. `single` follows the tag, to make one value of its occurrences."""
    if role in REPEATABLE:
        return ",".join(f"(v{tag}/)" for tag in tags)
    *preferred, last = tags[:4]
    first_present = "".join(f"if p(v{tag}) then v{tag}{single} else " for tag in preferred)
    return f"{first_present}v{last}{single}{' fi' * len(preferred)}"


def _repetitive_tags(sample: Sequence[Record]) -> set[int]:
    """Return the tags that have too few different texts to be titles."""
    different = Counter(tag for tag, _ in {field for record in sample for field in record.fields})
    return {tag for tag, count in different.items() if 2 * count <= len(sample)}


def _best_tag(sample: Sequence[Record], fits: Callable[[str], object], taken: Collection[int]) -> int | None:
    """Return the tag whose text fits in most records, if that is half of them. Varied texts count for more."""
    fitting: dict[int, list[str]] = defaultdict(list)
    for record in sample:
        for tag, texts in record.by_tag.items():
            if tag not in taken and fits(texts[0]):
                fitting[tag].append(texts[0])
    best = max(sorted(fitting), key=lambda tag: len(fitting[tag]) + len(set(fitting[tag])), default=None)
    return best if best is not None and 2 * len(fitting[best]) >= len(sample) else None


_CONTENTS: dict[str, Callable[[str], object]] = {
    "date": _YEAR.fullmatch,
    "authors": lambda text: _NAME.fullmatch(text) and (text.istitle() or text.partition(",")[0].isupper()),
    "title": lambda text: " " in text and len(text) < 300 and "^" not in text[1:] and any(map(str.isalpha, text)),
}
