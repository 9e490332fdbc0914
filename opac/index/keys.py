"""Extract the index keys of a Description. Their field ids are the same whatever the profile."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import compress
from unicodedata import normalize

from opac.index import filing
from opac.profiles.marks import without_article
from opac.profiles.values import years_in
from opac.records.description import ROLES, Description
from opac.text import WORDLESS, code_key, fold, heading_key, joined_spellings, split, words

ANY, TYPE, BARCODE, DATABASE, CONTROL_NUMBER = 0, 1, 2, 3, 4
TITLE, AUTHOR, DATE, LANGUAGE, SUBJECT, ISBN, ISSN = 10, 12, 14, 15, 17, 18, 19
RESPONSIBILITY, ABSTRACT, NOTES, ENTERED, SHELFMARK, OTHER = 13, 16, 49, 51, 54, 99
SERIES, PUBLISHER, PLACE, HOST, MEETING, DISCIPLINE, SUBTYPE = 103, 104, 105, 201, 301, 402, 501
# Whole headings, for browsing, facets and links: 900 and the last two digits of their words' id.
TITLES, TITLE_FORMS, AUTHORS, DECADES, LANGUAGES, SUBJECTS, SERIES_TITLES = 910, 911, 912, 914, 915, 917, 903
# For the lists: titles that hold a number and shelf marks, in filing order, and "see" references.
NUMBERED_TITLES, SHELF_ORDER, SEE_AUTHORS, SEE_SUBJECTS = 920, 954, 922, 927
# What words cannot tell: SOIL & WATER for an ampersand, and MUELLER for Müller.
SPELLINGS = 921
# For ranking: the lengths of fields, and the words that an abstract holds at least so many times.
FEATURES = 960
REPEATED = {2: 962, 3: 963, 5: 965}
IS_VOLUME = "VOLUME"
LONGEST_TITLE, LONGEST_TEXT = 30, 300  # words; longer fields have the same key

CODE_IDS = frozenset(
    {TYPE, BARCODE, DATABASE, CONTROL_NUMBER, LANGUAGE, ENTERED, SHELFMARK, DECADES, LANGUAGES, SPELLINGS, FEATURES}
    | {NUMBERED_TITLES, SHELF_ORDER, SEE_AUTHORS, SEE_SUBJECTS, *REPEATED.values()}
)
HEADING_IDS = frozenset({TITLES, TITLE_FORMS, AUTHORS, SUBJECTS, SERIES_TITLES})

_OWN_IDS = {
    "title": TITLE,
    "other_titles": TITLE,
    "authors": AUTHOR,
    "bodies": AUTHOR,
    "responsibility": RESPONSIBILITY,
    "date": DATE,
    "abstract": ABSTRACT,
    "subjects": SUBJECT,
    "isbn": ISBN,
    "issn": ISSN,
    "cancelled_isbn": ISBN,
    "cancelled_issn": ISSN,
    "inventory": 20,
    "notes": NOTES,
    "location": 53,
    "availability": 57,
    "series": SERIES,
    "publishers": PUBLISHER,
    "places": PLACE,
    "host": HOST,
    "host_responsibility": HOST,
    "meeting": MEETING,
    "meeting_place": 302,
    "organiser": 303,
    "university": 401,
    "discipline": DISCIPLINE,
    "subtype": SUBTYPE,
}
_NOT_WORDS = ("type", "barcodes", "languages", "shelfmarks", "entered", "copies", "items", "relators", "control_number")
# For each field of a Description, the id of its words, or 0.
_IDS = [_OWN_IDS.get(name, OTHER) if name in ROLES and name not in _NOT_WORDS else 0 for name in Description._fields]
WORD_IDS = frozenset(filter(None, _IDS))
_SEE_ROLES = {"authors": (AUTHOR, SEE_AUTHORS), "subjects": (SUBJECT, SEE_SUBJECTS)}

_SPELLED_OUT = str.maketrans({"Ä": "AE", "Ö": "OE", "Ü": "UE", "Ø": "OE", "Å": "AA"})
_RARE_SPELLING = re.compile("[&äöüøåÄÖÜØÅ]")
_AMPERSAND = re.compile(r"\b(\w+)[.,'\")]* ?& ?[\"(]*(?=(?:(?:L|D)')?(\w+))")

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
    """Return the key of a code or a whole heading in the field `number`."""
    if number == CONTROL_NUMBER:
        return re.sub("^0+(?=.)", "", code_key(text))
    return code_key(text) if number in CODE_IDS else heading_key(text)


@lru_cache(maxsize=4096)
def _analysed(text: str) -> tuple[str, tuple[str, ...]]:
    """Return the words, separated by spaces, and their joined spellings. Cached, because headings repeat."""
    folded = fold(text)
    return " ".join(split(folded)), tuple(joined_spellings(folded))


def word_occurrences(description: Description) -> list[Occurrence]:
    """Return each occurrence of each field that is searched word by word."""
    found: list[Occurrence] = []
    for value, number in compress(zip(description, _IDS, strict=True), description):
        if not number:
            continue
        texts: tuple[str, ...] = (value,) if isinstance(value, str) else value  # type: ignore[assignment]
        if description.filing:
            # Both sides of <100=Cent> are searched, and so is the same text in its original script.
            texts += tuple(filed for shown, filed in description.filing if shown in texts and filed not in shown)
        for text in texts:
            words, more = _analysed(text)
            if number in (DATE, ISBN, ISSN):
                more += tuple(_standard_forms(number, text))
            found.append((number, words, more))
    if description.organiser and not description.creators:
        found.append((AUTHOR, *_analysed(description.organiser)))
    if description.year and str(description.year) not in description.date:
        found.append((DATE, str(description.year), ()))
    for role, form, _ in description.see_from:
        found.append((_SEE_ROLES[role][0], *_analysed(form)))
    return found


def whole_keys(about: Description) -> dict[int, list[str]]:
    """Return the keys that are not split into words, by field id."""
    authors, subjects = filed_authors(about), about.subjects
    if about.filing:
        authors, subjects = tuple(map(about.filed, authors)), tuple(map(about.filed, subjects))
    title = (_analysed(filed_title(about))[0] or WORDLESS) if about.title else ""
    marks = [*map(code_key, about.shelfmarks)]
    decade = about.year and about.year // 10 * 10
    keys = {
        TITLES: [title] if title else [],
        TITLE_FORMS: _title_forms(about.title, title),
        AUTHORS: [_analysed(name)[0] or WORDLESS for name in authors],
        SUBJECTS: [_analysed(subject)[0] or WORDLESS for subject in subjects],
        BARCODE: [*map(code_key, about.barcodes)],
        SHELFMARK: marks,
        SHELF_ORDER: [filing.shelf_key(mark) + filing.END + mark for mark in marks],
        SPELLINGS: _spellings(about),
        FEATURES: [title_length_key(" ".join([_analysed(about.title)[0], *about.other_titles]).count(" ") + 1)],
        **_shared_keys(about.database, about.type, about.languages, about.language_tags, about.entered, decade),
    }
    if about.series:
        keys[SERIES_TITLES] = [_analysed(series)[0] or WORDLESS for series in about.series_titles]
    if about.control_number:
        keys[CONTROL_NUMBER] = [whole_key(CONTROL_NUMBER, about.control_number)]
    if is_numbered := filing.has_number(title):
        keys[NUMBERED_TITLES] = [filing.title_key(title) + filing.END + title]
    work, volume = work_and_volume(about) if is_numbered or about.volume else ("", "")
    if volume:
        # All the volumes of a work get the length of its title, so that they tie in ranking.
        keys[FEATURES] = [title_length_key(work.count(" ") + 1), IS_VOLUME]
    if about.abstract:
        text = _analysed(about.abstract)[0].split()
        keys[FEATURES].append(text_length_key(len(text)))
        repeated = [pair for pair in Counter(text).items() if pair[1] > 1 and len(pair[0]) > 2]
        for times, number in REPEATED.items():
            keys[number] = [word for word, count in repeated if count >= times]
    if about.see_from:
        keys.update({number: list(see_references(about, number)) for number in (SEE_AUTHORS, SEE_SUBJECTS)})
    return keys


@lru_cache(maxsize=4096)
def _shared_keys(
    database: str, type: str, languages: tuple[str, ...], tags: tuple[str, ...], entered: str, decade: int | None
) -> dict[int, list[str]]:
    """Return the codes that many records have in common."""
    codes = {DATABASE: [database], TYPE: [type], LANGUAGE: languages + tags, LANGUAGES: tags, ENTERED: [entered]}
    keys = {number: [code_key(code) for code in some if code] for number, some in codes.items()}
    return keys | {DECADES: [str(decade)] if decade else []}


def see_references(description: Description, number: int) -> dict[str, tuple[str, str]]:
    """Return the (unused form, heading) pairs for one list, by their key in it."""
    references = {}
    for role, form, heading in description.see_from:
        unused, used = heading_key(form), heading_key(description.filed(heading))
        if _SEE_ROLES[role][1] == number and unused != used:
            references[unused + filing.END + used] = form, heading
    return references


def spelled_out(text: str) -> dict[str, str]:
    """Map each word that has an umlaut to its spelling without one: {"MULLER": "MUELLER"} for Müller."""
    pairs = zip(words(text), words(normalize("NFC", text).upper().translate(_SPELLED_OUT)), strict=False)
    return {word: other for word, other in pairs if word != other}


def _spellings(about: Description) -> list[str]:
    texts = (
        *(about.title, about.responsibility, about.host, about.meeting, about.university, about.abstract),
        *(about.other_titles + about.creators + about.subjects + about.series + about.publishers + about.places),
        *about.notes,
    )
    if not _RARE_SPELLING.search("".join(texts)):
        return []
    found: set[str] = set()
    for text in filter(_RARE_SPELLING.search, texts):
        found.update(spelled_out(text).values(), map(" & ".join, _AMPERSAND.findall(fold(text))))
    return sorted(found)


def work_and_volume(description: Description) -> tuple[str, str]:
    """Return the key of the title without its volume number, and that number's filing key, which may be empty."""
    return filing.work_and_volume(_analysed(description.title)[0], _analysed(description.volume)[0])


def title_length_key(words: int) -> str:
    return f"TITLE {min(words, LONGEST_TITLE)}"


def text_length_key(words: int) -> str:
    return f"TEXT {min(words, LONGEST_TEXT) // 10}"


def _title_forms(title: str, filed: str) -> list[str]:
    """Return the other keys that count as the exact title: with its article, and without its subtitle."""
    whole = _analysed(title)[0]
    if ":" not in title:
        return [whole] if whole and whole != filed else []
    proper = title.partition(":")[0]
    return sorted({whole, heading_key(proper), heading_key(without_article(proper))} - {"", filed})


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
    """Return an ISBN in both its lengths. One of 13 digits has no other if it is wrong or starts with 979."""
    from stdnum import ean

    body = digits[-10:-1]
    check = sum(place * int(digit) for place, digit in enumerate(body, 1)) % 11
    long = f"978{body}{ean.calc_check_digit('978' + body)}"
    if len(digits) == 10:
        return [long, digits]
    return [long, body + "0123456789X"[check]] if digits == long else [digits]
