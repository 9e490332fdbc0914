"""Split a format, and the files that it includes, into tokens."""

import re
from typing import NamedTuple

from opac.errors import OpacError
from opac.pft.errors import FormatError, Place
from opac.pft.includes import Resolver

MAX_INCLUDE_DEPTH = 10
MAX_TOKENS = 200_000
MAX_INCLUDES = 1_000

# The kind of a keyword or a sign is its own text, in lower case. The other kinds:
LITERAL = "a 'literal'"
CONDITIONAL = 'a "literal"'
REPEATABLE = "a |literal|"
DIGITS = "a number"
SUBFIELD = "a subfield code"
DATABASE = "a database name"
TABLE = "a font or colour table"
END = "the end of the format"

_QUOTES = {"'": LITERAL, "`": LITERAL, '"': CONDITIONAL, "|": REPEATABLE}
# What a word processor puts in place of the quotes.
_TYPOGRAPHIC_QUOTES = {**dict.fromkeys("‘’‚‛´′‹›", "'"), **dict.fromkeys("“”„‟″«»", '"')}
_TOKEN = re.compile(
    r"""
      (?P<blank>    [\s\x1a\ufeff]+ | /\*.*?\*/ | ![^!\n]*! )     # !…! holds printer codes
    | (?P<table>    (?i:fonts|cols) \s* \( (?: [\s,] | \([^()]*\) )* \) )
    | (?P<literal>  '[^']*' | `[^`]*` | "[^"]*" | \|[^|]*\| )
    | (?P<digits>   [0-9]+ )
    | (?P<subfield> \^. )
    | (?P<database> ->\s*[\w.-]+ )
    | (?P<include>  @[^\s,]+ )
    | (?P<open>     ['`"|] [^\n]* (?=\n[\s\x1a]*\Z|\Z) )       # CISIS lets the last literal go unclosed
    | (?P<unclosed> /\* | ['`"|] )
    | (?P<word>     [A-Za-z]+ | := | <> | <= | >= | \.\. | [-+*/\#%,.:=<>()\[\]{}_] )
    | (?P<stray>    . )
    """,
    re.VERBOSE | re.DOTALL,
)


class FormatToken(NamedTuple):
    kind: str
    text: str
    place: Place
    glued: bool  # True if no space comes before it
    left_open: bool = False
    quote_hint: str = ""


def tokenize(source: str, start: Place, resolver: Resolver) -> list[FormatToken]:
    lexer = _Lexer(resolver)
    try:
        end = lexer.scan(source, start, depth=0)
    except FormatError as error:
        raise with_quote_hint(error, lexer.tokens) from None
    return [*lexer.tokens, FormatToken(END, "", end, False)]


class _Lexer:
    def __init__(self, resolver: Resolver) -> None:
        self.resolver = resolver
        self.tokens: list[FormatToken] = []
        self.includes = 0

    def scan(self, source: str, start: Place, depth: int) -> Place:
        """Add the tokens of one file, and return the place where it ends."""
        source = source.replace("\r\n", "\n")
        line, line_start, glued = start.line, -start.column, False
        for found in _TOKEN.finditer(source):
            group, text = found.lastgroup, found[0]
            if group != "blank":
                place = Place(start.file, line, found.start() - line_start)
                if len(self.tokens) > MAX_TOKENS:
                    raise FormatError(place, f"the format has more than {MAX_TOKENS} words and signs")
                if group == "include":
                    self.include(text[1:], place, depth + 1)
                else:
                    kind, content = _classify(group, text, place, included=depth > 0)
                    hint = _closing_quote_hint(source, found.start()) if text[0] in _QUOTES else ""
                    self.tokens.append(FormatToken(kind, content, place, glued, group == "open", hint))
                    if group == "unclosed":
                        raise FormatError(place, f"this {text} is never closed")
            glued = group != "blank"
            if "\n" in text:
                line += text.count("\n")
                line_start = found.start() + text.rindex("\n")
        return Place(start.file, line, len(source) - line_start)

    def include(self, name: str, place: Place, depth: int) -> None:
        self.includes += 1
        if depth > MAX_INCLUDE_DEPTH or self.includes > MAX_INCLUDES:
            raise FormatError(place, f"@{name}: too many includes; does a file include itself?")
        try:
            file = self.resolver(name)
        except OpacError as error:
            raise FormatError(place, f"@{name}: {error}") from None
        self.scan(file.text, Place(file.name, 1, 1), depth)


def _closing_quote_hint(source: str, start: int) -> str:
    """Return a hint if the literal at `start` seems to end with a typographic quote, as in `'Title’`."""
    quote, line = source[start], source[start : start + 500].partition("\n")[0]
    if line.isascii():
        return ""
    wrong = next((character for character in line if _TYPOGRAPHIC_QUOTES.get(character) == quote), None)
    if not wrong or line.count(quote) % 2 == 0:
        return ""
    return f"{wrong} is a typographic quote, which does not close a literal; type a plain {quote} instead"


def with_quote_hint(error: FormatError, tokens: list[FormatToken]) -> FormatError:
    """Add the likely cause to a syntax error. A literal that is closed too late shows as an error further on."""
    suspect = next((token for token in tokens if token.quote_hint), None)
    if not suspect:
        return error
    return FormatError(error.place, f"{error.reason}; on line {suspect.place.line}, {suspect.quote_hint}")


def _classify(group: str | None, text: str, place: Place, included: bool) -> tuple[str, str]:
    match group:
        case "word":
            return text.lower(), text
        case "digits":
            return DIGITS, text
        case "literal" | "open":
            content = (text[1:-1] if group == "literal" else text[1:]).replace("\r", "")
            # As in CISIS, only an included file keeps the line breaks inside its literals.
            return _QUOTES[text[0]], content if included else content.replace("\n", "")
        case "subfield":
            return SUBFIELD, text[1]
        case "database":
            return DATABASE, text[2:].strip()
        case "table":
            return TABLE, text
        case "unclosed":
            return END, text
    if plain := _TYPOGRAPHIC_QUOTES.get(text):
        raise FormatError(place, f"{text} is a typographic quote; type a plain {plain} instead")
    raise FormatError(place, f"unexpected {text!r} outside a literal")
