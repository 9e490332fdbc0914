"""Parse the values of settings. Each function takes a `Value`, and may raise ValueError with what it expected."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from opac.ini import Value, unquote
from opac.records.paths import locate

_RULE = re.compile(r"v?([0-9]{1,5})(?:-v?([0-9]{1,5}))?((?:[$^][a-z0-9]+)*)")
_Rule = tuple[int, int, str]  # the first tag, the last tag, and any subfield codes


class FieldSelection(NamedTuple):
    """Whole fields and single subfields, as in `52, 900-999, 852^x`."""

    tags: frozenset[int] = frozenset()
    subfields: frozenset[tuple[int, str]] = frozenset()  # (tag, code)


def text(value: Value) -> str:
    return " ".join(unquote(value.text).split())


def word(value: Value) -> str:
    """Read a short value, without the comment that may follow it."""
    quoted = re.fullmatch(r'\s*"(.*)"\s*(?:[;#][^"]*)?', value.text)
    return quoted[1] if quoted else unquote(re.split(r"\s+(?:;|#\s)", value.text.strip())[0])


def path(value: Value) -> Path:
    if "\n" in value.text.strip() or "\0" in value.text:
        raise ValueError("one path, on one line")
    written = word(value)
    found = locate(Path(written).expanduser() if written[:2] == "~/" else written, value.file.parent)
    # Remove ".." for the sake of error messages, unless a symbolic link makes that another path.
    plain = Path(os.path.normpath(found))
    return plain if ".." not in found.parts or os.path.realpath(plain) == os.path.realpath(found) else found


def paths(value: Value) -> tuple[Path, ...]:
    return tuple(path(value._replace(text=part)) for part in re.split("[,\n]", value.text) if part.strip())


def yes_or_no(value: Value) -> bool:
    answer = word(value).lower()
    if answer not in ("yes", "true", "on", "1", "oui", "si", "sí", "sim", "no", "false", "off", "0", "non", "não"):
        raise ValueError("yes or no")
    return answer not in ("no", "false", "off", "0", "non", "não")


def tags(value: Value) -> frozenset[int]:
    selection = fields(value)
    if selection.subfields:
        raise ValueError("tags, as in 52, 60, 900-999")
    return selection.tags


def fields(value: Value) -> FieldSelection:
    """Read tags, ranges and subfields. A reversed range selects nothing, and what follows `;` is a comment."""
    return _selection([rule for line in _lines(value) for rule in _rules(line.partition(";")[0])])


def private_fields(value: Value) -> FieldSelection:
    """Read tags, ranges and subfields in the way that hides most.

    A reversed range is read forwards. A `;` may be meant as a comma, so tags count after it, and words are a comment.
    """
    rules = []
    for line in _lines(value):
        listed, _, comment = line.partition(";")
        words = (word.strip(".:()\"'") for word in _words(comment.replace(";", ",")))
        rules += _rules(listed) + [_rule(found) for found in map(_RULE.fullmatch, words) if found]
    return _selection([(min(first, last), max(first, last), codes) for first, last, codes in rules])


def _lines(value: Value) -> list[str]:
    return [re.split(r"\s#\s", line)[0] for line in unquote(value.text).lower().split("\n")]


def _words(text: str) -> list[str]:
    return re.findall(r"[^\s,]+", re.sub(r"(?<=[0-9])\s*[-‐‑‒–—−]\s*(?=v?[0-9])", "-", text))


def _rules(text: str) -> list[_Rule]:
    return [_rule(_RULE.fullmatch(word)) for word in _words(unquote(text))]


def _rule(found: re.Match[str] | None) -> _Rule:
    if not found:
        raise ValueError("tags or subfields, as in 52, 900-999, 852^x")
    return int(found[1]), int(found[2] or found[1]), re.sub("[$^]", "", found[3])


def _selection(rules: list[_Rule]) -> FieldSelection:
    listed = [(tag, codes) for first, last, codes in rules for tag in range(first, last + 1)]
    return FieldSelection(
        frozenset(tag for tag, codes in listed if not codes),
        frozenset((tag, code) for tag, codes in listed for code in codes),
    )


def matching(pattern: str, expected: str) -> Callable[[Value], str]:
    def read(value: Value) -> str:
        if not re.fullmatch(pattern, word(value)):
            raise ValueError(expected)
        return word(value)

    return read


def positive_number(value: Value) -> int:
    return int(matching("[1-9][0-9]{0,8}", "a whole number above 0")(value))


def expression(value: Value) -> str:
    from opac.expression import ExpressionError, parse

    # Quotes belong to the search language, unless they enclose a qualifier too.
    written = " ".join(value.text.split())
    written = unquote(written) if "/(" in unquote(written) else written
    try:
        parse(written)
    except ExpressionError as error:
        raise ValueError(f"a search expression such as 10$/(2) ({error})") from None
    return written


colour = matching("#[0-9A-Fa-f]{3}|#[0-9A-Fa-f]{6}", "a colour such as #7a1f2b")
email = matching(r"[^@\s<>]+@[^@\s<>]+\.[^@\s<>]+", "an e-mail address")
url = matching(r"(?i)https?://[^\s/?#\"<>]+(/[^\s?#\"<>]*)?", "a URL such as https://library.example/catalogue")
link = matching(r"(?i)(https?://|mailto:|tel:)\S+|[^:\s]+", "a URL that starts with https://, mailto: or /")
