"""Turn a request's form and CGI variables into the fields of the record that `cgi=` and the prolog run on."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import parse_qsl

from opac.pft import taint
from opac.pft.run import Environment
from opac.pft.taint import Origin
from opac.records.record import Field
from opac.wwwisis.errors import too_large
from opac.wwwisis.files import untainted
from opac.wwwisis.parameters import MOVABLE_TAGS, Parameters

Pairs = list[tuple[str, str]]

PAIRS_TAG = 100
PROCESS_TAGS = range(1001, 1400)
MAX_FIELDS = 1000

_TAG = re.compile(r"\^t0*([0-9]{1,9})(?![0-9])")
_SPLIT = re.compile(r"\^r0*([0-9]{1,3})(?![0-9])")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
# The variables that hold a path of the server or a password are left out.
_CGI_VARIABLES = re.compile(
    "AUTH_TYPE|CONTENT_(?:LENGTH|TYPE)|GATEWAY_INTERFACE|HTTPS|PATH_INFO|QUERY_STRING|REMOTE_(?:ADDR|HOST|USER)"
    "|REQUEST_(?:METHOD|URI)|SCRIPT_NAME|SERVER_(?:NAME|PORT|PROTOCOL|SOFTWARE)|HTTP_(?!AUTHORIZATION|PROXY).*"
)


class Form(NamedTuple):
    fields: list[Field]
    chosen_tags: frozenset[int]  # the tags that the visitor's controls chose


def cgi_variables(environ: Mapping[str, str]) -> Environment:
    """Return the variables that `getenv` and `env=` see. Visitors control most, so all count as visitors' text."""
    variables = ((name, value) for name, value in environ.items() if _CGI_VARIABLES.fullmatch(name))
    return Environment({name: _single_line(value, Origin.VISITOR) for name, value in variables})


def read_form(pairs: Pairs, parameters: Parameters, variables: Environment) -> Form:
    copied = [
        (int(tag), variables.get(name, ""))
        for name, tag in re.findall("([^,=]+)=([0-9]{1,9})", ",".join(line.value for line in parameters.all("env")))
    ]
    reserved = {tag for tag, _ in copied} | {parameters.number(name, 0) for name in (*MOVABLE_TAGS, "tnq")}
    theirs = [
        (tag, text, is_chosen)
        for tag, text, is_chosen in _fields(pairs, parameters, Origin.VISITOR)
        if not (is_chosen and (tag in PROCESS_TAGS or tag in reserved))
    ]
    if len(theirs) > MAX_FIELDS:
        raise too_large(f"the form makes more than {MAX_FIELDS} fields")
    further = [
        pair for line in parameters.all("get") for pair in parse_qsl(untainted(line.value), keep_blank_values=True)
    ]
    fields = [(tag, text) for tag, text, _ in (*theirs, *_fields(further, parameters, Origin.MARKUP))]
    return Form(
        fields + [field for field in copied if field[1]], frozenset(tag for tag, _, is_chosen in theirs if is_chosen)
    )


def _fields(
    pairs: Iterable[tuple[str, str]], parameters: Parameters, origin: Origin
) -> Iterator[tuple[int, str, bool]]:
    """Yield each field's tag and text, and whether the control's name chose the tag."""
    prefix = parameters.text("pfxtag")
    numbered = re.compile(re.escape(untainted(prefix)) + r"0*([0-9]{1,9})(?:\^|\Z)")
    for name, value in pairs:
        if tag := _TAG.search(name) or (prefix and numbered.match(name)):
            yield from ((int(tag[1]), _single_line(piece, origin), True) for piece in _pieces(name, value) if piece)
        else:
            yield parameters.number("tcg", PAIRS_TAG), _single_line(f"^n{name}^v{value}", origin), False


def _pieces(name: str, value: str) -> list[str]:
    if not (split := _SPLIT.search(name)):
        return [value]
    separator = chr(int(split[1]))
    return (value.replace("\r\n", separator) if separator in "\r\n" else value).split(separator)


def _single_line(text: str, origin: Origin) -> str:
    """Mark the text's origin, and replace its line ends and other control characters by spaces."""
    return taint.mark(_CONTROLS.sub(" ", text), origin)
