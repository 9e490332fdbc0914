"""Whole pages through the WSGI app, each asked for once."""

import gzip
import os
import sys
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
from benchmarks.processes import seconds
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
    """Its templates and modules are loaded, by searches that are not among those measured."""
    app = opac.create_app(settings)
    for text in ("1987 THESE/(1) AND FRE/(15)", "THESE/(1) AND ENG/(15)", "qqqqq"):
        page_seconds(app, q1=text)
    return app


def compare_answers(index: Path, cisis: Cisis, queries: Queries) -> int:
    """Gives the number of queries compared. We index more fields and no stop words, so only shared keys are asked."""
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
    """For each kind: mx, the query typed in a row, and in the expert box. Taken in turns, to share any noise."""
    row, expert = warm_app(settings), warm_app(settings)
    times = defaultdict(list)
    for kind, text in dict.fromkeys(queries):
        times[kind].append((cisis.page(text), page_seconds(row, q1=text), page_seconds(expert, expr=text)))
    return {kind: [median(column) for column in zip(*rows, strict=True)] for kind, rows in times.items()}


def worst_pages(settings: Path, queries: Queries, records: int) -> Iterator[tuple[str, float]]:
    """The median of three, each in an app that has not seen the request."""
    word = next(text for kind, text in queries if kind == "word" and len(text) > 7).lower()
    requests = {
        "`$`": {"q1": "$"},
        "`B$` in all four rows": {f"q{number}": "B$" for number in range(1, 5)},
        "the last page of all, by title": {"q1": "$", "sort": "title", "h1": str(records)},
        'the phrase "de la"': {"q1": '"de la"'},
        "a misspelling": {"q1": word[:2] + word[3] + word[2] + word[4:]},
    }
    apps = [warm_app(settings) for _ in range(3)]
    for name, parameters in requests.items():
        yield name, median(page_seconds(app, **parameters) for app in apps)


def cgi_medians(settings: Path, queries: Queries) -> tuple[float, float]:
    """One results page through `wsgi.py` as a CGI program, and Python importing Flask and Whoosh."""
    script, times = Path(__file__).parent.parent / "wsgi.py", []
    for _, word in queries[:20]:
        environment = {
            **os.environ,
            **EnvironBuilder("/search", query_string={"q1": word}, headers=_GZIP).get_environ(),
            "GATEWAY_INTERFACE": "CGI/1.1",
            "OPAC_CONFIG": str(settings),
        }
        variables = {name: value for name, value in environment.items() if "." not in name and isinstance(value, str)}
        floor = seconds([sys.executable, "-c", "import flask, whoosh.index"])
        times.append((seconds([sys.executable, script], environment=variables), floor))
    return median(ours for ours, _ in times), median(floor for _, floor in times)
