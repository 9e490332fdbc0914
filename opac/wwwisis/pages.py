"""Find an application's static pages, styles and pictures. Its other files are never served."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from opac.errors import OpacError
from opac.records.textfile import marked_encoding
from opac.wwwisis.files import Folders, find_or_none, untainted

TEXTS = {".htm": "text/html", ".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
TYPES = {
    **TEXTS,
    **{f".{kind}": f"image/{kind}" for kind in ("gif", "png", "jpeg", "bmp", "webp")},
    **{f".{kind}": f"font/{kind}" for kind in ("woff", "woff2", "ttf")},
    ".jpg": "image/jpeg",
    ".ico": "image/x-icon",
    ".svg": "image/svg+xml",
    ".pdf": "application/pdf",
}
_FRAGMENTS = (".pft", ".pro", ".epi", ".hdr", ".ftr", ".txt", ".inc")
SCRIPT_PAGES = {".asp": "ASP", ".aspx": "ASP.NET", ".php": "PHP", ".jsp": "JSP", ".cfm": "ColdFusion"}
_HOMES = ("index.htm", "index.html", "default.htm", "default.html")

CALL = re.compile(r"\[in[=~]([^\[\]]*)\]")
_CALL_IN_PAGE = re.compile(rb"(?i)(?:\[|%5B)in(?:[=~]|%3D)")
_DECLARED = re.compile(rb"""(?i)(?:<meta[^>]*charset\s*=|\A@charset)\s*["']?([\w-]+)""")
_LINK_FROM_ROOT = re.compile(rb"""(?i)\b(?:href|src|action|background)\s*=\s*["'](?=(/(?!/)[^"'?#<>]*))""")


def calls_the_program(page: Path) -> bool:
    return bool(_CALL_IN_PAGE.search(page.read_bytes()))


def has_form(page: Path) -> bool:
    """Return True if the page has a form that calls the program."""
    return any(map(_CALL_IN_PAGE.search, re.findall(rb"(?i)<form\b(?:<%.*?%>|<\?.*?\?>|[^<>])*", page.read_bytes())))


def can_be_inserted(name: str) -> bool:
    """Return True if `cat()` may read a file of this kind."""
    return untainted(name).lower().endswith((*TEXTS, *_FRAGMENTS))


class Pages:
    def __init__(self, folders: Folders) -> None:
        self._folders = folders
        self._prefixes = list(dict.fromkeys([folders.settings.prefix, "wwwisis", folders.top.name, ""]))

    def find(self, url_path: str) -> Path | None:
        """Return the file at this URL. Old sites link to it both with and without their folder's name."""
        return next(filter(None, map(self._page, self._names(url_path))), None)

    def script_page(self, url_path: str) -> Path | None:
        """Return the ASP or PHP page that the old server ran for this URL. It is never run or served."""
        if PurePosixPath(url_path).suffix.lower() not in SCRIPT_PAGES or re.search(r"[\\:\0]|(?:^|/)\.", url_path):
            return None
        find = partial(self._folders.file, base=self._folders.top)
        return next(filter(None, (find_or_none(find, name) for name in self._names(url_path))), None)

    def is_top(self, folder: str) -> bool:
        return "" in self._names(folder)

    def _names(self, url_path: str) -> Iterator[str]:
        for prefix in self._prefixes:
            if not prefix or url_path.lower().startswith(f"{prefix.lower()}/"):
                yield url_path[len(prefix) + 1 :] if prefix else url_path

    def _page(self, name: str) -> Path | None:
        parts = name.split("/")
        if PurePosixPath(name).suffix.lower() not in TYPES or re.search(r"[\\:\0]", name):
            return None
        if any(not part or part.startswith(".") for part in parts):
            return None
        top = self._folders.top
        path = find_or_none(lambda name: self._folders.file(name, top), name)
        if not path or not path.is_relative_to(top) or path.suffix.lower() not in TYPES or _is_a_format(path):
            return None
        return path

    def first_page(self, folder: str) -> str | None:
        """Return the URL of the page that `/` or a folder's URL redirects to."""
        prefix = self._prefixes[0] and f"{self._prefixes[0]}/"
        if not self.is_top(folder):
            return next((folder + name for name in _HOMES if self.find(folder + name)), None)
        chosen = self._folders.settings.home.replace("\\", "/").lstrip("/")
        for name in (chosen,) if chosen else _HOMES:
            if self._page(name):
                return prefix + name
        for path in () if chosen else self.html_files():
            if calls_the_program(path):
                return prefix + path.relative_to(self._folders.top).as_posix()
        return None

    def html_files(self) -> Iterator[Path]:
        """Yield the HTML pages, those nearest the top folder first."""
        top = self._folders.top
        for path in sorted(top.rglob("*.[hH][tT][mM]*"), key=lambda path: (len(path.parts), path)):
            if self._page(path.relative_to(top).as_posix()):
                yield path

    def charset(self, data: bytes) -> str:
        if marked := marked_encoding(data):
            return marked.replace("-le", "le").replace("-be", "be")
        if declared := _DECLARED.search(data[:4096]):
            return declared[1].decode()
        try:
            data.decode()
        except UnicodeDecodeError:
            encoding = self._folders.settings.encoding or "cp1252"
            return re.sub("^cp(?=125|874)", "windows-", encoding).replace("_", "-")
        return "utf-8"

    def with_prefix(self, root: str, html: bytes) -> bytes:
        """Put `root`, the prefix that we are served under, before the page's links from the host's root."""

        def relink(link: re.Match[bytes]) -> bytes:
            url_path = link[1].decode("latin-1")
            ours = _CALL_IN_PAGE.search(link[1]) or self.find(unquote(url_path[1:]))
            return link[0] + root.encode() if ours and not url_path.startswith(f"{root}/") else link[0]

        return _LINK_FROM_ROOT.sub(relink, html) if root else html


def _is_a_format(path: Path) -> bool:
    """Return True if the file parses as a format. A prolog may be called `head.htm`, and must not be served."""
    if path.suffix.lower() not in TEXTS:
        return False
    source = path.read_bytes().decode("utf-8-sig", "replace")
    if source.lstrip().startswith("<"):
        return False
    from opac.pft.errors import Place
    from opac.pft.includes import Included
    from opac.pft.lexer import tokenize
    from opac.pft.parser import parse

    try:
        return bool(parse(tokenize(source, Place("", 1, 1), lambda name: Included(name, "''"))).elements)
    except OpacError:
        return False
