"""Time whole pages through the WSGI app, each asked for once."""

import gzip
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from flask import Flask
from werkzeug.test import EnvironBuilder

import opac
from benchmarks.cisis import Cisis
from benchmarks.make_catalogue import STOPWORDS
from opac.expression import Chain, Node, parse, spell, wanted_terms

Queries = Sequence[tuple[str, str]]  # kind, expression

_GZIP = [("Accept-Encoding", "gzip")]
_FIELDS_OF_THE_FST = (10, 12, 16, 17)


def page_seconds(app: Flask, **parameters: str) -> float:
    environ = EnvironBuilder("/search", query_string=parameters, headers=_GZIP).get_environ()
    statuses: list[str] = []
    started = time.perf_counter()
    body = b"".join(app(environ, lambda status, headers: statuses.append(status)))  # type: ignore[arg-type]
    elapsed = time.perf_counter() - started
    if statuses != ["200 OK"] or b"</main>" not in gzip.decompress(body):
        raise RuntimeError(f"{parameters}: {statuses}")
    return elapsed


def warm_app(settings: Path) -> Flask:
    """Return an app whose templates and modules have been loaded, by searches that are not measured."""
    app = opac.create_app(settings)
    for text in ("1987 THESE/(1) AND FRE/(15)", "THESE/(1) AND ENG/(15)", "qqqqq"):
        page_seconds(app, q1=text)
    return app


def compare_answers(index: Path, cisis: Cisis, queries: Queries) -> int:
    """Raise unless mx finds the same records, on the keys that both index. Return the number of queries compared."""
    catalog, compared = opac.Catalog.open(index), 0
    for _, expression in queries:
        tree = _in_shared_fields(parse(expression))
        if not any(word.startswith(term.text) for term in wanted_terms(tree) for word in STOPWORDS):
            if [record.mfn for record in catalog.search(spell(tree))] != cisis.mfns(spell(tree)):
                raise RuntimeError(f"mx finds other records for {spell(tree)}")
            compared += 1
    return compared


def _in_shared_fields(node: Node) -> Node:
    if isinstance(node, Chain):
        rest = tuple((operator, _in_shared_fields(operand)) for operator, operand in node.rest)
        return Chain(_in_shared_fields(node.first), rest)
    return node._replace(ids=node.ids or _FIELDS_OF_THE_FST)


def page_medians(settings: Path, cisis: Cisis, queries: Queries) -> dict[str, list[float]]:
    """Return each kind's times: in mx, typed in a row, and in the expert box. They take turns, to share any noise."""
    row, expert = warm_app(settings), warm_app(settings)
    times = defaultdict(list)
    for kind, text in dict.fromkeys(queries):
        times[kind].append((cisis.page(text), page_seconds(row, q1=text), page_seconds(expert, expr=text)))
    return {kind: [median(column) for column in zip(*rows, strict=True)] for kind, rows in times.items()}


def hard_pages(settings: Path, queries: Queries, records: int) -> Iterator[tuple[str, float, float]]:
    """Yield each hard request's name, its median time, and that of the `word` pages asked for in turn with it.

    Each of five apps is asked once, so none has seen the request before.
    """
    words = [text for kind, text in queries if kind == "word"]
    word = next(text for text in words if len(text) > 7).lower()
    requests = {
        'The phrase `"de la"`': {"q1": '"de la"'},
        "`DE (G) LA`": {"expr": "DE (G) LA"},
        "`DE (F) LA`": {"expr": "DE (F) LA"},
        "`DE . . . LA`": {"expr": "DE . . . LA"},
        "A ranked page for `de`": {"q1": "de"},
        "A ranked page for one of the 30 commonest other words": {"q1": dict(queries)["common"].partition("/")[0]},
        "Near matches for a pasted reference of 25 words": {"q1": _reference(settings.parent / "index")},
        "A misspelling": {"q1": word[:2] + word[3] + word[2] + word[4:]},
        "`$`": {"q1": "$"},
        "`B$` in all four rows": {f"q{number}": "B$" for number in range(1, 5)},
        "The last page of all records, by title": {"q1": "$", "sort": "title", "h1": str(records)},
    }
    apps, times = [warm_app(settings) for _ in range(5)], defaultdict(list)
    for app in apps:
        for (name, parameters), other in zip(requests.items(), words, strict=False):
            times["word"].append(page_seconds(app, q1=other))
            times[name].append(page_seconds(app, **parameters))
    return ((name, median(times[name]), median(times["word"])) for name in requests)


def _reference(index: Path) -> str:
    """Return a record's authors, title and imprint, padded with words that references have and records lack."""
    for record in opac.Catalog.open(index).search("LIVRE/(1)"):
        words = " ".join(text for tag in (12, 14, 10, 105, 104) for text in record.by_tag[tag]).split()
        if len(words) == 20:
            return " ".join([*words, "2nd", "ed.", "pp.", "Retrieved", "online"])
    raise RuntimeError("no record is long enough to cite")
