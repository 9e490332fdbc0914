"""The keys of a Description. Their field ids are the same whatever the profile."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import compress

from opac.index.evaluation import Posting
from opac.profiles.marks import without_article
from opac.profiles.values import years_in
from opac.records.description import ROLES, Description
from opac.text import WORDLESS, code_key, fold, heading_key, joined_spellings, split

ANY, TYPE, BARCODE, DATABASE = 0, 1, 2, 3
TITLE, AUTHOR, DATE, LANGUAGE, SUBJECT, ISBN, ISSN = 10, 12, 14, 15, 17, 18, 19
ENTERED, SHELFMARK, OTHER, SERIES, PUBLISHER = 51, 54, 99, 103, 104
# Whole headings, for browsing, facets and links: 900 and the last two digits of their words' id.
TITLES, TITLE_FORMS, AUTHORS, DECADES, LANGUAGES, SUBJECTS, SERIES_TITLES = 910, 911, 912, 914, 915, 917, 903

CODE_IDS = frozenset({TYPE, BARCODE, DATABASE, LANGUAGE, ENTERED, SHELFMARK, DECADES, LANGUAGES})
HEADING_IDS = frozenset({TITLES, TITLE_FORMS, AUTHORS, SUBJECTS, SERIES_TITLES})

_OWN_IDS = {
    "title": TITLE,
    "other_titles": TITLE,
    "authors": AUTHOR,
    "bodies": AUTHOR,
    "responsibility": 13,
    "date": DATE,
    "abstract": 16,
    "subjects": SUBJECT,
    "isbn": ISBN,
    "issn": ISSN,
    "inventory": 20,
    "notes": 49,
    "location": 53,
    "availability": 57,
    "series": SERIES,
    "publishers": PUBLISHER,
    "places": 105,
    "host": 201,
    "host_responsibility": 201,
    "meeting": 301,
    "meeting_place": 302,
    "organiser": 303,
    "university": 401,
    "discipline": 402,
    "subtype": 501,
}
_NOT_WORDS = ("type", "barcodes", "languages", "shelfmarks", "entered", "copies")
# For each field of a Description, the id of its words, or 0.
_IDS = [_OWN_IDS.get(name, OTHER) if name in ROLES and name not in _NOT_WORDS else 0 for name in Description._fields]
WORD_IDS = frozenset(filter(None, _IDS))

_GAP = "(?: ?[-–—] ?|[. ])?"
ISBN_PATTERN = rf"(?<![0-9])(?:97[89]{_GAP})?(?:[0-9]{_GAP}){{9}}[0-9X](?![0-9])"
ISSN_PATTERN = rf"(?<![0-9])[0-9]{{4}}{_GAP}[0-9]{{3}}{_GAP}[0-9X](?![0-9])"

# One occurrence of a field: its id, its words in order, and other keys that have no position of their own.
Occurrence = tuple[int, str, Sequence[str]]


def filed_title(description: Description) -> str:
    filed = description.filed(description.title)
    if filed != description.title:
        return filed
    return without_article(filed, description.language_tags[0] if description.language_tags else "")


def filed_authors(description: Description) -> tuple[str, ...]:
    return description.creators or ((description.organiser,) if description.organiser else ())


# For each list that can be browsed, a record's headings as (shown, filed).
HEADINGS: dict[int, Callable[[Description], list[tuple[str, str]]]] = {
    TITLES: lambda about: [(about.title, filed_title(about))] if about.title else [],
    AUTHORS: lambda about: [(name, about.filed(name)) for name in filed_authors(about)],
    SUBJECTS: lambda about: [(subject, about.filed(subject)) for subject in about.subjects],
    SERIES_TITLES: lambda about: [(title, title) for title in about.series_titles],
    SHELFMARK: lambda about: [(mark, mark) for mark in about.shelfmarks],
}


def whole_key(number: int, text: str) -> str:
    return code_key(text) if number in CODE_IDS else heading_key(text)


@lru_cache(maxsize=4096)
def _analysed(text: str) -> tuple[str, tuple[str, ...]]:
    """The words with blanks between, and their joined spellings. A heading comes twice, a place many times."""
    folded = fold(text)
    return " ".join(split(folded)), tuple(joined_spellings(folded))


def word_occurrences(description: Description) -> Iterator[Occurrence]:
    for value, number in compress(zip(description, _IDS, strict=True), description):
        if not number:
            continue
        texts: tuple[str, ...] = (value,) if isinstance(value, str) else value  # type: ignore[assignment]
        if description.filing:
            # Both sides of <100=Cent> are searched, and so is a text's twin in its own script.
            texts += tuple(filed for shown, filed in description.filing if shown in texts and filed not in shown)
        for text in texts:
            words, more = _analysed(text)
            yield number, words, (*more, *_standard_forms(number, text)) if number in (DATE, ISBN, ISSN) else more
    if description.organiser and not description.creators:
        yield AUTHOR, *_analysed(description.organiser)


def whole_keys(description: Description) -> dict[int, list[str]]:
    keys = {
        number: [_analysed(filed)[0] or WORDLESS for _, filed in HEADINGS[number](description)]
        for number in (TITLES, AUTHORS, SUBJECTS, SERIES_TITLES)
    }
    keys[TITLE_FORMS] = _title_forms(description.title, keys[TITLES])
    keys[SHELFMARK] = [*map(code_key, description.shelfmarks)]
    keys[BARCODE] = [*map(code_key, description.barcodes)]
    return keys | _shared_keys(
        description.database,
        description.type,
        description.languages,
        description.language_tags,
        description.entered,
        description.year and description.year // 10 * 10,
    )


@lru_cache(maxsize=4096)
def _shared_keys(
    database: str, type: str, languages: tuple[str, ...], tags: tuple[str, ...], entered: str, decade: int | None
) -> dict[int, list[str]]:
    """The codes that many records have in common."""
    codes = {DATABASE: [database], TYPE: [type], LANGUAGE: languages + tags, LANGUAGES: tags, ENTERED: [entered]}
    keys = {number: [code_key(code) for code in some if code] for number, some in codes.items()}
    return keys | {DECADES: [str(decade)] if decade else []}


def _title_forms(title: str, filed: list[str]) -> list[str]:
    """What else counts as the exact title: with its article, and without its subtitle."""
    forms = {_analysed(title)[0]}
    if ":" in title:
        proper = title.partition(":")[0]
        forms |= {heading_key(proper), heading_key(without_article(proper))}
    return sorted(forms - {"", *filed})


def _standard_forms(number: int, text: str) -> list[str]:
    if number == DATE:
        return [year for year in years_in(text) if year != text]
    # Cataloguers put either number in either field.
    folded = fold(text)
    isbns = re.findall(ISBN_PATTERN, folded)
    if isbns and number == ISSN and re.match(ISSN_PATTERN, folded):  # two ISSNs side by side
        isbns = []
    forms = [form for found in isbns for form in _isbn_forms("".join(split(found)))]
    return forms or ["".join(split(found)) for found in re.findall(ISSN_PATTERN, folded)]


def _isbn_forms(digits: str) -> list[str]:
    from stdnum import isbn

    # An ISBN with a wrong check digit, or one that starts with 979, has no other form.
    with suppress(ValueError):
        return [isbn.to_isbn13(digits), isbn.to_isbn10(digits)]
    return [digits]


def wording(occurrences: list[Occurrence], keys: dict[int, list[str]]) -> bytes:
    """A document's keys in order, one occurrence a line, so that a phrase is found by searching for its bytes."""
    lines = occurrences + [(number, "", keys[number]) for number in (TYPE, BARCODE, LANGUAGE, SHELFMARK)]
    tab = "\t"
    return "".join(
        [f"\n{number}: {words} {tab + tab.join(more) if more else ''}" for number, words, more in lines]
    ).encode()


def read_wording(data: bytes) -> list[Posting]:
    postings: list[Posting] = []
    seen: dict[int, int] = {}
    for line in data.decode().split("\n")[1:]:
        head, *more = line.split("\t")
        label, *words = head.split()
        number = int(label[:-1])
        seen[number] = occurrence = seen.get(number, 0) + 1
        postings += [(word, number, occurrence, count) for count, word in enumerate(words, 1)]
        for key in more:
            count = next((count for count, word in enumerate(words, 1) if key.startswith(word)), 1)
            postings.append((key, number, occurrence, count))
    return postings
