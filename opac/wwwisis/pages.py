"""The application's static pages, styles and pictures, and none of its other files."""

import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from opac.errors import OpacError
from opac.records.textfile import marked_encoding
from opac.wwwisis.files import Folders, found, plain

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
_HOMES = ("index.htm", "index.html", "default.htm", "default.html")

CALL = re.compile(r"\[in[=~]([^\[\]]*)\]")
_CALL_IN_PAGE = re.compile(rb"(?i)(?:\[|%5B)in(?:[=~]|%3D)")
_DECLARED = re.compile(rb"""(?i)(?:<meta[^>]*charset\s*=|\A@charset)\s*["']?([\w-]+)""")
_ROOT_LINK = re.compile(rb"""(?i)\b(?:href|src|action|background)\s*=\s*["'](?=(/(?!/)[^"'?#<>]*))""")


def can_be_inserted(name: str) -> bool:
    """Whether `cat()` may read a file of this kind."""
    return plain(name).lower().endswith((*TEXTS, *_FRAGMENTS))


class Pages:
    def __init__(self, folders: Folders) -> None:
        self._folders = folders
        self._prefixes = list(dict.fromkeys([folders.settings.prefix, "wwwisis", folders.top.name, ""]))

    def find(self, address: str) -> Path | None:
        """The page at this address, from our root. Old sites link both from theirs and through their folder's name."""
        return next(filter(None, map(self._page, self._names(address))), None)

    def _names(self, address: str) -> Iterator[str]:
        for prefix in self._prefixes:
            if not prefix or address.lower().startswith(f"{prefix.lower()}/"):
                yield address[len(prefix) + bool(prefix) :]

    def _page(self, name: str) -> Path | None:
        parts = name.split("/")
        if PurePosixPath(name).suffix.lower() not in TYPES or re.search(r"[\\:\0]", name):
            return None
        if any(not part or part.startswith(".") for part in parts):
            return None
        top = self._folders.top
        path = found(lambda name: self._folders.file(name, top), name)
        if not path or not path.is_relative_to(top) or path.suffix.lower() not in TYPES or _is_a_format(path):
            return None
        return path

    def first_page(self, folder: str) -> str | None:
        """The address that `/`, or a folder's address, leads to."""
        prefix = self._prefixes[0] and f"{self._prefixes[0]}/"
        if "" not in self._names(folder):
            return next((folder + name for name in _HOMES if self.find(folder + name)), None)
        chosen = self._folders.settings.home.replace("\\", "/").lstrip("/")
        for name in (chosen,) if chosen else _HOMES:
            if self._page(name):
                return prefix + name
        for path in () if chosen else self.html_files():
            if _CALL_IN_PAGE.search(path.read_bytes()):
                return prefix + path.relative_to(self._folders.top).as_posix()
        return None

    def html_files(self) -> Iterator[Path]:
        """Those nearest the top first."""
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

    def under(self, root: str, html: bytes) -> bytes:
        """The page with `root`, our own address, put before its links to the application from the top of the host."""

        def relink(link: re.Match[bytes]) -> bytes:
            address = link[1].decode("latin-1")
            ours = _CALL_IN_PAGE.search(link[1]) or self.find(unquote(address[1:]))
            return link[0] + root.encode() if ours and not address.startswith(f"{root}/") else link[0]

        return _ROOT_LINK.sub(relink, html) if root else html


def _is_a_format(path: Path) -> bool:
    """A prolog may well be called `head.htm`. No real page, style or script reads as a format."""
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
