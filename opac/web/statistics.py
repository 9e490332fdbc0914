"""Count searches and record views in the `statistics` folder, one small JSON file a day, and read them back."""

import json
import logging
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path
from urllib.parse import quote, urlsplit

from filelock import FileLock
from flask import Response, request

from opac.errors import OpacError, RequestError
from opac.query import Search, parse_search
from opac.web.parameters import decode_form
from opac.web.state import RequestState

MAX_TEXTS = 200  # different searches that found nothing, in one day
MAX_LENGTH = 100  # characters of each
TEXTS_LAST = timedelta(days=730)  # long enough for last year's report

_CRAWLER = re.compile(r"(?i)(?<!cu)bot\b|bot/|crawl|spider|slurp|preview|externalhit|whatsapp|\+https?://")
# An e-mail address, or a number as long as a phone's or an identity card's. A range of years is neither.
_PERSONAL = re.compile(r"(?<!\S)\S+@\S+|(?P<years>\b(?:1\d|20)\d\d[- ]+(?:1\d|20)\d\d\b)|\d(?:[-. /()]{0,2}\d){5,}x?")

log = logging.getLogger("opac")


class DamagedCounts(OpacError):
    """A day's file holds no counts, as after a power cut."""


@dataclass
class Counts:
    searches: int = 0
    found_nothing: int = 0
    record_views: int = 0
    not_found: Counter[str] = field(default_factory=Counter)  # the text of the searches that found nothing

    def add(self, other: "Counts") -> None:
        self.searches += other.searches
        self.found_nothing += other.found_nothing
        self.record_views += other.record_views
        self.not_found.update(other.not_found)


def count_request(response: Response) -> Response:
    """Count the request if it is a reader's search or record view. A failure is only logged."""
    try:
        if response.status_code == 200 and request.method in ("GET", "POST") and _is_from_a_reader():
            state = RequestState.current()
            if state.settings.statistics and (counts := _counts_of_request(state)):
                add_counts(state.settings.statistics, date.today(), counts)
    except Exception as error:
        log.warning("A request was not counted in the statistics: %s", error)
    return response


def _is_from_a_reader() -> bool:
    is_prefetch = "prefetch" in request.headers.get("Sec-Purpose", "")
    return not is_prefetch and not _CRAWLER.search(request.headers.get("User-Agent", ""))


def _counts_of_request(state: RequestState) -> Counts | None:
    """Return what the request adds. Another page, order, format or language of the same thing adds nothing."""
    referrer = urlsplit(request.referrer or "")
    if request.endpoint == "views.record.record":
        return None if referrer.path.endswith(quote(request.path)) else Counts(record_views=1)
    if request.endpoint != "views.search.search" or state.search.is_empty or state.search.h1 > 1:
        return None
    if _is_same_search(referrer.query, state):
        return None
    if state.results.total:
        return Counts(searches=1)
    return Counts(searches=1, found_nothing=1, not_found=Counter([_anonymous_text(state.search)]))


def _is_same_search(query_string: str, state: RequestState) -> bool:
    try:
        before, now = parse_search(decode_form(query_string.encode()), state.settings), state.search
    except RequestError:
        return False
    return (before.filled_rows, before.expr, before.filters) == (now.filled_rows, now.expr, now.filters)


def _anonymous_text(search: Search) -> str:
    """Return the search in one line, with `…` for whatever looks like a reader's own details."""
    from stdnum import isbn

    def hidden(found: re.Match[str]) -> str:
        return found[0] if found["years"] or isbn.is_valid(found[0]) else "…"

    filters = (f"[{name}: {value}]" for name, value in search.filters)
    parts = [*(row.text for row in search.filled_rows), search.expr, *filters]
    return _PERSONAL.sub(hidden, " ".join(filter(None, parts)).lower())[:MAX_LENGTH]


def add_counts(folder: Path, day: date, more: Counts) -> None:
    """Add to one day's counts, under a lock that all threads and processes share."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{day}.json"
    with FileLock(folder / "statistics.lock").acquire(timeout=2, poll_interval=0.005):
        is_new_day = not path.exists()
        try:
            counts = Counts() if is_new_day else read_counts(path)
        except DamagedCounts as error:
            log.warning("%s; today's counts start again", error)
            counts = Counts()
        counts.add(more)
        _write(path, counts)
        if is_new_day:
            _forget_texts(folder, before=day - TEXTS_LAST)


def _write(path: Path, counts: Counts) -> None:
    # Sorted, so that the file does not show which searches followed each other.
    texts = dict(sorted(counts.not_found.most_common(MAX_TEXTS)))
    data = json.dumps({**vars(counts), "not_found": texts}, ensure_ascii=False).encode()
    # Overwritten without being emptied first, so that a process that is killed here leaves the earlier counts.
    with path.open("r+b" if path.exists() else "wb") as file:
        file.write(data)
        file.truncate()


def _forget_texts(folder: Path, before: date) -> None:
    for day, path in day_files(folder).items():
        if day < before and not path.read_bytes().endswith(b"{}}"):
            with suppress(DamagedCounts):
                _write(path, replace(read_counts(path), not_found=Counter()))


def day_files(folder: Path) -> dict[date, Path]:
    """Return each day's file, oldest first."""
    files = {}
    for path in sorted(folder.iterdir()) if folder.exists() else ():
        with suppress(ValueError):
            files[date.fromisoformat(path.name.removesuffix(".json"))] = path
    return files


def read_counts(path: Path) -> Counts:
    """Return one day's counts, or raise `DamagedCounts`."""
    try:
        stored = json.loads(path.read_bytes())
        texts = Counter({text: int(times) for text, times in stored["not_found"].items()})
        return Counts(int(stored["searches"]), int(stored["found_nothing"]), int(stored["record_views"]), texts)
    except (ValueError, TypeError, KeyError, AttributeError):
        raise DamagedCounts(f"{path}: this file of statistics is damaged") from None
