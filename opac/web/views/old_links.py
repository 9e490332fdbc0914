"""Redirect links that were made for iAH or for ABCD's catalogue to the same search on our pages."""

import re
from collections.abc import Iterable, Mapping
from itertools import chain, islice, repeat
from typing import NamedTuple

from flask import Response, request
from pyroaring import BitMap

from opac.expression import AND, OR, Chain, ExpressionError, Node, Term, join, parse, spell
from opac.index import keys
from opac.index.catalog import Catalog
from opac.index.evaluation import Budget, Evaluation
from opac.query import FIELDS, MAX_SIZE, ROWS, Pairs
from opac.records.description import Description
from opac.settings import LANGUAGES
from opac.web.state import RequestState

# Each site names its own indexes. These are the names in BIREME's and ABCD's sample databases.
_USUAL_INDEXES = {
    "any": "TW BI ALL FT",
    "author": "AU AI AUI CR",
    "title": "TI TT TX",
    "subject": "MH MJ DE MA SU KW DG GD",
    "date": "DA PD DP YR",
    "isbn": "IS ISBN ISSN",
    "series": "SE",
    "id": "ID CN",
    "mfn": "MFN",
}
_INDEXES = {name: field for field, names in _USUAL_INDEXES.items() for name in names.split()}
_LANGUAGE_LETTERS = {"p": "pt", "e": "es", "i": "en", "f": "fr"}
_OPERATORS = {"or": "OR", "+": "OR", "and not": "NOT", "not": "NOT", "^": "NOT"}
# An index at the start of a term: [AU] in iAH's own queries, and AU_ or ID= in a key of the dictionary.
_INDEX_IN_TERM = re.compile(r"\[(\w+) *\] *|([A-Za-z]{2,4})[_=] *")
_INDEX_BEFORE_GROUP = re.compile(r"\[(\w+) *\] *\(")


class OldRow(NamedTuple):
    """One line of the old search form."""

    expression: str
    index_name: str
    operator: str = "and"  # joins the row to those above it
    any_word: bool = False  # True if one of the row's words is enough


class OldParameters:
    """A link's parameters. Names ignore case, and the `amp;` that a link keeps when it is copied from HTML."""

    def __init__(self, pairs: Pairs) -> None:
        self._pairs = [(name.lower().removeprefix("amp;"), value.strip()) for name, value in pairs]

    def all(self, name: str) -> list[str]:
        return [value for other, value in self._pairs if other == name.lower()]

    def first(self, *names: str) -> str:
        return next((value for name in names for value in self.all(name) if value), "")


def redirect_old_link() -> Response | None:
    """Return the redirect for a link made for iAH or ABCD, and None for any other request."""
    state = RequestState.current()
    link = OldParameters(state.parameters)
    if re.search(r"(?i)\biah\.xi[sc]\b", link.first("IsisScript")):
        rows = _iah_rows(link)
    elif request.path.lower().endswith("/buscar_integrada.php"):
        rows = _abcd_rows(link)
    else:
        return None
    url = _new_url(state, link, [row for row in rows if row.expression.strip()])
    return Response(status=303 if request.method == "POST" else 301, headers={"Location": url})


def _iah_rows(link: OldParameters) -> list[OldRow]:
    # iAH's own form sends "init" for the first row; a link sends an operator only for the later rows.
    operators = [operator for operator in link.all("conectSearch") if operator.lower() != "init"]
    # In the free form, the operator goes between the words.
    any_word = link.first("form").upper() == "F" and link.first("conectSearch").lower() == "or"
    indexes = chain(link.all("indexSearch"), repeat(""))
    lines = zip(link.all("exprSearch"), indexes, chain(["and"], operators, repeat("and")), strict=False)
    return [OldRow(expression, _iah_index(index), operator, any_word) for expression, index, operator in lines]


def _iah_index(value: str) -> str:
    """Return an index's name. iAH's own form sends its whole definition, such as `^nTw^lWords^xTW ^yDATABASE`."""
    name = re.search(r"(?i)\^n([^^]*)", value)
    return name[1] if name else value


def _abcd_rows(link: OldParameters) -> list[OldRow]:
    option, text = link.first("Opcion").lower(), link.first("Sub_Expresion")
    if not text:
        return [OldRow(link.first("Expresion"), link.first("prefijoindice", "prefijo"))]
    any_word = link.first("alcance").lower() == "or" and option not in ("detalle", "directa")
    if "~~~" not in text and option != "avanzada":
        return [OldRow(text, link.first("prefijo"), any_word=any_word)]
    indexes = chain(link.first("Campos").split("~~~"), repeat(""))
    operators = chain(["and"], link.first("Operadores").split("~~~"), repeat("and"))
    return [OldRow(*line, any_word) for line in zip(text.split("~~~"), indexes, operators, strict=False)]


def _new_url(state: RequestState, link: OldParameters, rows: list[OldRow]) -> str:
    """Return the URL of our page. The link's values go only into its query string, so it cannot lead off the site."""
    language = link.first("lang").lower()[:2]
    language = _LANGUAGE_LETTERS.get(language, language)
    language = language if language in LANGUAGES else ""
    if not rows:
        return state.addresses.page(lang=language)
    databases = _databases(state, link.first("base").partition("^")[0].strip().lower())
    indexes = {**_INDEXES, **state.settings.old_indexes}
    records = _named_records(state.catalog, databases, rows, indexes)
    if len(records) == 1:
        return state.addresses.record(records[0], lang=language)
    pairs = [("r", f"{record.database}/{record.mfn}") for record in records] or _row_pairs(rows, indexes)
    if len(databases) < len(state.settings.databases):
        pairs.append(("within", spell(Term(databases[0], ids=(keys.DATABASE,)))))
    start = link.first("isisFrom", "desde")
    h1 = start if re.fullmatch("[0-9]{1,9}", start) and int(start) > 1 else ""
    return state.addresses.page("search", pairs, h1=h1, lang=language)


def _databases(state: RequestState, base: str) -> list[str]:
    """Return the database whose section or file is called `base`, or else all of them."""
    every = state.settings.databases
    named = [one.name for one in every if one.name == base] or [o.name for o in every if o.path.stem.lower() == base]
    return named[:1] or [one.name for one in every]


def _parse(row: OldRow, indexes: Mapping[str, str]) -> tuple[Node, str]:
    """Return the row's expression as a tree, and the field that the row's index stands for."""
    field = indexes.get(row.index_name.strip().upper().rstrip("_="), "any")
    try:
        return parse(_INDEX_BEFORE_GROUP.sub(r"([\1] ", row.expression.strip())), field
    except ExpressionError:  # a heading such as "Uwera (A.)" is no expression, but its words can be searched
        return Term(row.expression.strip()), field


def _row_pairs(rows: list[OldRow], indexes: Mapping[str, str]) -> Pairs:
    """Return the parameters of our form. The old forms have no more rows than ours."""
    pairs = []
    for number, row in enumerate(rows[:ROWS], 1):
        tree, field = _parse(row, indexes)
        if isinstance(tree, Term):
            text, field = _split_index(tree.text, field, indexes)
            if row.any_word and not tree.quoted and (words := re.findall(r"\w+", text)):
                tree = join(OR, [*map(Term, words[:-1]), Term(words[-1], tree.truncated)])
            else:
                tree = tree._replace(text=text)
        if isinstance(tree, Chain) or field not in FIELDS:
            text, field = spell(_with_our_fields(tree, field, indexes)), "any"
        else:
            text = tree.text + "$" if tree.truncated else tree.text
            text = f'"{text}"' if tree.quoted and " " in text else text
        if operator := _OPERATORS.get(" ".join(row.operator.lower().split())):
            pairs.append((f"op{number}", operator))
        pairs.append((f"q{number}", text or "$"))
        if field != "any":
            pairs.append((f"f{number}", field))
    return pairs


def _split_index(text: str, field: str, indexes: Mapping[str, str]) -> tuple[str, str]:
    """Return a term without the index at its start, and the field that this index stands for."""
    found = _INDEX_IN_TERM.match(text)
    if not found:
        return text, field
    name = found[1] or found[2]
    if name.upper() in indexes:
        return text[found.end() :], indexes[name.upper()]
    return (text[found.end() :], "any") if found[1] or name.isupper() else (text, field)


def _with_our_fields(node: Node, field: str, indexes: Mapping[str, str]) -> Node:
    """Replace the old indexes and FST ids of each term by our field ids."""
    if isinstance(node, Chain):
        if isinstance(node.first, Term) and node.first.text.startswith("["):  # [AU] (a OR b) covers the group
            field = _split_index(node.first.text, field, indexes)[1]
        rest = tuple((operator, _with_our_fields(operand, field, indexes)) for operator, operand in node.rest)
        return Chain(_with_our_fields(node.first, field, indexes), rest)
    text, field = _split_index(node.text, field, indexes)
    ids = FIELDS[field].ids if field in FIELDS else (keys.CONTROL_NUMBER,)
    words = re.findall(r"\w+", text)
    if node.quoted or field not in FIELDS or len(words) < 2:
        return node._replace(text=text, ids=ids)
    # Our records may give a name's words in another order, so the term is not searched as a phrase.
    return join(AND, [*(Term(word, ids=ids) for word in words[:-1]), Term(words[-1], node.truncated, ids)])


def _named_records(
    catalog: Catalog, databases: list[str], rows: list[OldRow], indexes: Mapping[str, str]
) -> list[Description]:
    """Return the records that a link such as `ID=12 OR ID=13` names. Any other search gives none."""
    tree, row_field = _parse(rows[0], indexes)
    if len(rows) > 1 or (isinstance(tree, Chain) and any(operator != OR for operator, _ in tree.rest)):
        return []
    documents: list[int] = []
    for term in [tree.first, *(operand for _, operand in tree.rest)] if isinstance(tree, Chain) else [tree]:
        if not isinstance(term, Term) or term.truncated:
            return []
        number, field = _split_index(term.text, row_field, indexes)
        if field in FIELDS:
            return []
        for database in databases:
            found = _with_id(catalog, database, number) if field == "id" else None
            if found is None and re.fullmatch("[0-9]{1,9}", number):
                found = [document for document in [catalog.document(database, int(number))] if document is not None]
            documents += islice(found or (), MAX_SIZE)
    return [catalog.description(document) for document in list(dict.fromkeys(documents))[:MAX_SIZE]]


def _with_id(catalog: Catalog, database: str, number: str) -> Iterable[int] | None:
    """Return the documents that have this ID, or None if the database has no IDs besides its MFNs."""
    indexed = catalog.databases[database]
    if own := indexed.own_keys:  # the library's FST says exactly what its old ID index held
        for prefix in ("ID_", "ID=", "CN_"):
            if own.keyed(prefix, truncated=True):
                return own.keyed(own.normalizer.key(prefix + number))

    def find(term: Term) -> BitMap:
        return BitMap(indexed.documents) & Evaluation(catalog.keys, Budget()).run(term)

    if found := find(Term(number, ids=(keys.CONTROL_NUMBER,))):
        return found
    return [] if find(Term("", True, (keys.CONTROL_NUMBER,))) else None
