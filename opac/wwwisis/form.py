"""From a request to the fields of the virtual record."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple
from urllib.parse import parse_qsl

from opac.pft import taint
from opac.pft.run import Environment
from opac.pft.taint import Origin
from opac.records.record import Field
from opac.wwwisis.errors import too_much
from opac.wwwisis.files import plain
from opac.wwwisis.parameters import MOVES, Parameters

Pairs = list[tuple[str, str]]

PAIRS_TAG = 100
PROCESS_TAGS = range(1001, 1400)
MAX_FIELDS = 1000

_TAG = re.compile(r"\^t0*([0-9]{1,9})(?![0-9])")
_SPLIT = re.compile(r"\^r0*([0-9]{1,3})(?![0-9])")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_REFERENCE = re.compile("&#([0-9]{3,6});")
# Those that give a path of the server, or a password, are left out.
_CGI_VARIABLES = re.compile(
    "AUTH_TYPE|CONTENT_(?:LENGTH|TYPE)|GATEWAY_INTERFACE|HTTPS|PATH_INFO|QUERY_STRING|REMOTE_(?:ADDR|HOST|USER)"
    "|REQUEST_(?:METHOD|URI)|SCRIPT_NAME|SERVER_(?:NAME|PORT|PROTOCOL|SOFTWARE)|HTTP_(?!AUTHORIZATION|PROXY).*"
)


class Form(NamedTuple):
    fields: list[Field]
    aimed: frozenset[int]  # the tags that the visitor's controls chose


def decode_form(data: bytes, encoding: str | None) -> Pairs:
    """An old page sends its own code page, and one of ours UTF-8. No request says which."""
    pairs = parse_qsl(data.decode("latin-1"), keep_blank_values=True, encoding="latin-1")
    return [(_decode(name, encoding), _decode(value, encoding)) for name, value in pairs]


def _decode(raw: str, encoding: str | None) -> str:
    data = raw.encode("latin-1", "replace")
    try:
        text = data.decode()
    except UnicodeDecodeError:
        text = data.decode(encoding if encoding and encoding != "utf-8" else "cp1252", "replace")
    return _REFERENCE.sub(_letter, text)


def _letter(reference: re.Match[str]) -> str:
    """A browser sends `&#603;` for a letter that the page's code page lacks."""
    code = int(reference[1])
    return chr(code) if code > 255 and chr(code).isprintable() else reference[0]


def cgi_variables(environ: Mapping[str, object]) -> Environment:
    """All that `getenv` and `env=` can see. A visitor has a say in most, so all count as a visitor's."""
    variables = ((name, value) for name, value in environ.items() if _CGI_VARIABLES.fullmatch(name))
    return Environment({name: _inert(_decode(str(value), None), Origin.VISITOR) for name, value in variables})


def read_form(pairs: Pairs, parameters: Parameters, variables: Environment) -> Form:
    copied = [
        (int(tag), variables.get(name, ""))
        for name, tag in re.findall("([^,=]+)=([0-9]{1,9})", ",".join(line.value for line in parameters.all("env")))
    ]
    reserved = {tag for tag, _ in copied} | {parameters.number(name, 0) for name in (*MOVES, "tnq")}
    theirs = [
        (tag, text, aimed)
        for tag, text, aimed in _fields(pairs, parameters, Origin.VISITOR)
        if not (aimed and (tag in PROCESS_TAGS or tag in reserved))
    ]
    if len(theirs) > MAX_FIELDS:
        raise too_much(f"the form makes more than {MAX_FIELDS} fields")
    further = [pair for line in parameters.all("get") for pair in parse_qsl(plain(line.value), keep_blank_values=True)]
    fields = [(tag, text) for tag, text, _ in (*theirs, *_fields(further, parameters, Origin.MARKUP))]
    return Form(fields + [field for field in copied if field[1]], frozenset(tag for tag, _, aimed in theirs if aimed))


def _fields(
    pairs: Iterable[tuple[str, str]], parameters: Parameters, origin: Origin
) -> Iterator[tuple[int, str, bool]]:
    """Each tag and text, and whether the control chose the tag."""
    prefix = parameters.text("pfxtag")
    numbered = re.compile(re.escape(plain(prefix)) + r"0*([0-9]{1,9})(?:\^|\Z)")
    for name, value in pairs:
        if tag := _TAG.search(name) or (prefix and numbered.match(name)):
            yield from ((int(tag[1]), _inert(piece, origin), True) for piece in _pieces(name, value) if piece)
        else:
            yield parameters.number("tcg", PAIRS_TAG), _inert(f"^n{name}^v{value}", origin), False


def _pieces(name: str, value: str) -> list[str]:
    if not (split := _SPLIT.search(name)):
        return [value]
    separator = chr(int(split[1]))
    return (value.replace("\r\n", separator) if separator in "\r\n" else value).split(separator)


def _inert(text: str, origin: Origin) -> str:
    return taint.mark(_CONTROLS.sub(" ", text), origin)
