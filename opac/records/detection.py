"""Work out the encoding of text that does not declare one.

Most catalogues are in UTF-8 or a Western code page, and those are told apart here. Another code page is considered
only if it spells some language's alphabet much better than the Western one does. chardet then judges which of those
readings looks most like a language. Left to itself, it takes short or multilingual Western text for something else.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from opac.records.encoding import UTF8, WESTERN, Charset, decode, is_latin, is_mostly_utf8

_SAMPLE_FIELDS = 3000
_SAMPLE_BYTES = 20_000
_HANDFUL = 7
_LINES_JUDGED = 40
_FEWEST_LETTERS = 3
_CLOSE_SCORE = 0.85
_MOST_MISFITS = 0.25
_TITLE_TAGS = (12, 18, 24, 200, 245)
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_HIGH_RUN = re.compile(rb"[\x80-\xff]{3,}")
_SUBFIELD_CODE = re.compile(rb"\^[0-9A-Za-z]|\x1f.")
_CONTEXT = re.compile(r"(?s)(?=(.[^\0-\x7f].))")
_LATIN_RUN = re.compile("[À-ɏ]{4,}")
_REPEATS = re.compile(r"([^\0-\x7f])\1{2,}")
_COMMON_LETTERS = "éèàçáíóúñãêôâõüöä"
_RARE_LETTERS = "îïûùëìòåæøœß"


class Detected(NamedTuple):
    charset: Charset
    rivals: Sequence[str] = ()  # other code pages that fit about as well, and give another text
    is_doubtful: bool = False


class _Languages(NamedTuple):
    """A line of code_pages.tsv."""

    model: str
    code_pages: list[str]
    alphabets: list[re.Pattern[str]]


class _Reading(NamedTuple):
    code_page: str
    languages: _Languages
    text: str
    spelled: int  # how many of its letters beyond ASCII fit one language
    misfits: float  # the share of its characters beyond ASCII that are out of place


class EncodingChoice:
    """The encoding of one database: the one that was set, or else the one detected, when it is first needed."""

    def __init__(
        self,
        encoding: str | None,
        fields: Callable[[], Iterable[tuple[int, bytes]]],
        detector: Callable[[list[bytes]], Detected] | None = None,
    ) -> None:
        """`fields` yields tags and texts. It is read as far as it takes: the only accent may be in the last record."""
        self._encoding = encoding
        self._fields = fields
        self._detector = detector or detect

    @cached_property
    def _sample(self) -> list[tuple[int, bytes]]:
        return list(islice((field for field in self._fields() if not field[1].isascii()), _SAMPLE_FIELDS))

    @cached_property
    def _detected(self) -> Detected:
        if self._encoding:
            return Detected(Charset(self._encoding))
        return self._detector([text for _, text in self._sample])

    @property
    def charset(self) -> Charset:
        return self._detected.charset

    @property
    def doubt(self) -> str | None:
        """A message for the librarian if the detection may be wrong. It quotes a record, so readers must not see it."""
        charset, rivals, is_doubtful = self._detected
        if not is_doubtful:
            return None
        names = [charset.name, *rivals]
        sample = [(tag, text) for tag, text in self._sample if not is_mostly_utf8(text)]
        titles = [text for tag, text in sample if tag in _TITLE_TAGS and len({decode(text, n) for n in names}) > 1]
        readings = _readings_to_compare(titles or [text for _, text in sample], names)
        return f"the encoding is uncertain: {readings}. It is read as {charset.name}; to be sure, set its encoding"


def detect(samples: Iterable[bytes], prefer: str = "cp850") -> Detected:
    """Detect the encoding of these fields or lines. `prefer` settles a tie between Western code pages."""
    unicode = 0
    others = []
    for sample in samples:
        if is_mostly_utf8(sample):
            unicode += 1
        else:
            others.append(sample)
    if unicode >= len(others):
        return Detected(Charset(UTF8, western_code_page(others, "cp1252")))
    return detect_code_page(others, prefer)


def detect_code_page(samples: Sequence[bytes], prefer: str) -> Detected:
    """Detect the code page of texts that are known not to be UTF-8."""
    distinct = list(dict.fromkeys(samples))
    spread = distinct[:: sum(map(len, distinct)) // _SAMPLE_BYTES + 1]
    data = _SUBFIELD_CODE.sub(b" ", b"\n".join(spread)[: 2 * _SAMPLE_BYTES])
    western = _reading(data, western_code_page(samples, prefer), _language_groups()[0])
    likely = _better_readings(data, western) if western.misfits else []
    if not likely:
        in_runs = sum(map(len, _HIGH_RUN.findall(data)))
        is_unknown_script = western.misfits > 2 * _MOST_MISFITS and in_runs * 4 > len(data)
        return Detected(Charset(western.code_page, western.code_page), (), is_unknown_script)
    scores = {reading.code_page: _score(reading) for reading in likely}
    best, *rest = sorted(likely, key=lambda reading: -scores[reading.code_page])
    rivals = [
        reading.code_page
        for reading in rest
        if scores[reading.code_page] >= _CLOSE_SCORE * scores[best.code_page] and reading.misfits <= 2 * best.misfits
    ]
    wins, losses = _lines_won(data, best, western)
    # In a handful of Latin titles, one alone never overturns the Western reading, and two leave a doubt.
    against = max(losses, 0.5) if is_latin(best.code_page) and len(spread) < _HANDFUL else losses
    if wins <= 2 * against:
        best, rivals = western, [best.code_page] if wins > losses else []
    elif wins <= 4 * against:
        rivals.append(western.code_page)
    return Detected(Charset(best.code_page, best.code_page), rivals[:3], bool(rivals))


def _readings_to_compare(samples: Sequence[bytes], code_pages: Sequence[str]) -> str:
    """Return one of the samples as each code page reads it, so that a person can pick the right one."""
    parts = [part for sample in samples for part in _SUBFIELD_CODE.split(sample) if not part.isascii()] or samples
    part = max(parts, key=lambda part: (len({decode(part[:70], name) for name in code_pages}), min(len(part), 30)))
    texts = {name: re.sub(r"[\s\0-\x1f\x7f-\x9f]+", " ", decode(part[:70], name)).strip() for name in code_pages}
    return "; ".join(f'{name} gives "{text}"' for name, text in texts.items())


@cache
def _language_groups() -> list[_Languages]:
    lines = Path(__file__).with_name("code_pages.tsv").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    return [
        _Languages(model, code_pages.split(), list(map(re.compile, alphabets.split())))
        for model, code_pages, alphabets in rows
    ]


def _better_readings(data: bytes, western: _Reading) -> list[_Reading]:
    """Return the readings with far fewer misfits than the Western one. Of two that are alike, prefer the commoner."""
    found: list[_Reading] = []
    most_misfits = min(0.7 * western.misfits, _MOST_MISFITS)
    for languages in _language_groups():
        for code_page in languages.code_pages:
            reading = _reading(data, code_page, languages)
            if reading.spelled < _FEWEST_LETTERS or reading.misfits >= most_misfits:
                continue
            if not any(other.misfits <= reading.misfits and _are_alike(reading.text, other.text) for other in found):
                found.append(reading)
    return found


def _are_alike(text: str, other: str) -> bool:
    same = [ours == theirs for ours, theirs in zip(text, other, strict=False) if not ours.isascii()]
    return sum(same) > 0.8 * len(same)


def _lines_won(data: bytes, reading: _Reading, western: _Reading) -> tuple[int, int]:
    """Count the lines that score better in this reading, and those that score better in the Western one.

    A catalogue in several Western languages fits no one alphabet, but its lines still read best as they are.
    """
    lines = [line for line in data.split(b"\n") if decode(line, reading.code_page) != decode(line, western.code_page)]
    judged = lines[:: len(lines) // _LINES_JUDGED + 1]
    wins = sum(
        _score(_reading(line, reading.code_page, reading.languages))
        > _score(_reading(line, western.code_page, western.languages))
        for line in judged
    )
    return wins, len(judged) - wins


def _reading(data: bytes, code_page: str, languages: _Languages) -> _Reading:
    text = data.decode(code_page, "replace")
    if code_page == "cp864":  # it stores each joined form of an Arabic letter as another character
        text = "".join(unicodedata.normalize("NFKC", character)[-1] for character in text)
    # Four accented letters in a row are another script's bytes.
    padded = _LATIN_RUN.sub(lambda run: "\ufffd" * len(run[0]), f" {_REPEATS.sub(' ', text)} ")
    letters: Counter[str] = Counter()
    signs = misplaced = 0
    # Each context counts once, so that a word repeated in every record does not outvote the others.
    for before, character, after in set(_CONTEXT.findall(padded)):
        if _is_sign_in_place(before, character, after):
            signs += 1
        elif unicodedata.category(character)[0] in "LM" and not (before.isalpha() or after.isalpha()):
            continue  # a letter by itself, as in a gizmo, could be any language's
        elif _is_letter_in_place(before, character, after):
            letters[(character + after).lower()] += 1
        else:
            misplaced += 1
    spelled = max(sum(letters[each] for each in letters if alphabet.match(each)) for alphabet in languages.alphabets)
    misplaced += letters.total() - spelled
    return _Reading(code_page, languages, text, spelled, misplaced / max(misplaced + signs + spelled, 1))


def _is_sign_in_place(before: str, character: str, after: str) -> bool:
    if character in "،؛؟№„、。，：；！？（）《》「」『』【】・\u3000\u200c\u200e\u200f":
        return not (before.isascii() and before.isalpha())
    return character.lower() not in _COMMON_LETTERS + _RARE_LETTERS and _fit(before, character, after) > 0


def _is_letter_in_place(before: str, character: str, after: str) -> bool:
    """Return False for a capital inside a word, or a letter of another script inside a Latin word."""
    if character.isupper() and before.islower():
        return False
    return character < "\u0370" or not any(each.isascii() and each.isalpha() for each in (before, after))


def _score(reading: _Reading) -> float:
    """Return how much the reading looks like a language, from 0 to 1."""
    import chardet

    text = reading.text.lower()  # chardet learnt from prose, and many old catalogues are all in capitals
    if re.search("[\u0370-\u1fff\u3040-\ud7a3]{2}", text):
        text = re.sub(r"[\0-\u036f]+", " ", text)
    model = reading.languages.model
    found = chardet.detect(
        text.encode(model, "ignore"), include_encodings=[model], no_match_encoding=model, empty_input_encoding=model
    )
    return found["confidence"] * (1 - reading.misfits) ** 2


def western_code_page(samples: Iterable[bytes], prefer: str) -> str:
    """Return the Western code page in which the bytes above 127 best fit their neighbours."""
    contexts: Counter[bytes] = Counter()
    for sample in samples:
        padded = b" " + sample + b" "
        contexts.update(padded[high.start() - 1 : high.end() + 1] for high in _HIGH_BYTE.finditer(padded))

    def score(code_page: str) -> float:
        # The square root keeps one odd word, repeated in every record, from outvoting all the others.
        return float(sum(_fit(*decode(context, code_page)) * count**0.5 for context, count in contexts.items()))

    return max((prefer, *WESTERN), key=score)


def _fit(before: str, character: str, after: str) -> int:
    """Score how usual a character is between these two, in a Western language."""
    letters = before.isalpha() + after.isalpha()
    if character.lower() in _COMMON_LETTERS + _RARE_LETTERS:
        if (character.isupper() and before.islower()) or (character.islower() and before.isupper() and after.isupper()):
            return -2
        if before.isdigit() or (character.lower() in "çñß" and not letters):
            return -1
        if not letters:
            return 3 if character in "àéÀ" else 0
        weight = 4 if character.lower() in _COMMON_LETTERS else 2
        return weight if character.islower() or before.isupper() or after.isupper() else weight - 2
    if character in "’´":
        return 3 if before.isalpha() else 1
    if character in "“‘«¿¡":
        return -2 if before.isalpha() else 3
    if character in "”»®™":
        return -2 if after.isalpha() else 3
    if character in "°ºª":
        return 4 if before.isdigit() or (before in "nN" and not after.isalpha()) else 0
    if character in "–—…•·©§£€½¼²±µ\xa0":
        return 2 - letters * letters
    if character in "αβπσΩ≥≤":
        return 1 - 2 * letters
    return -1 if character.isalpha() and character < "Ͱ" else -3
