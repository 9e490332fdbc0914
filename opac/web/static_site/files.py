"""Decide which files of a site's folder are public, and read them."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from opac.errors import OpacError
from opac.records.textfile import read_text

# Only these are served, so settings, databases and backups that stray into the folder stay private.
TEXT_TYPES = {
    "html": "text/html",
    "htm": "text/html",
    "css": "text/css",
    "js": "text/javascript",
    "txt": "text/plain",
}
TYPES = TEXT_TYPES | {
    "png": "image/png",
    "jpg": "image/jpeg",
    "jpeg": "image/jpeg",
    "gif": "image/gif",
    "webp": "image/webp",
    "svg": "image/svg+xml",
    "ico": "image/vnd.microsoft.icon",
    "woff": "font/woff",
    "woff2": "font/woff2",
    "mp3": "audio/mpeg",
    "mp4": "video/mp4",
    "pdf": "application/pdf",
    "epub": "application/epub+zip",
    "rtf": "application/rtf",
    "odt": "application/vnd.oasis.opendocument.text",
    "odp": "application/vnd.oasis.opendocument.presentation",
    "doc": "application/msword",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "ppt": "application/vnd.ms-powerpoint",
    "pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
}

_CHARSET = re.compile(rb"""(?i)(?:<meta[^>]{0,200}charset\s*=|@charset)\s*["']?([\w-]+)""")


def extension(path: Path) -> str:
    return path.suffix[1:].lower()


def public_file(folder: Path, name: str) -> Path | None:
    """Return the file that this part of a URL names, or None if it is not a public file of the site."""
    # On Windows a backslash separates folders too, and a colon names a drive.
    if re.search(r"(?:^|/)(?:[./]|$)|[\\:\0]", name):
        return None
    try:
        path = (folder / name).resolve()
        public = extension(path) in TYPES and path.is_relative_to(folder.resolve()) and path.is_file()
    except (OSError, RuntimeError, ValueError):  # a name too long, or a loop of links
        return None
    return path if public and os.access(path, os.R_OK) else None


def pages(folder: Path) -> Iterator[tuple[str, Path]]:
    """Yield each public page's name in URLs, and its file."""
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for file in sorted(files):
            name = Path(parent, file).relative_to(folder).as_posix()
            if TYPES.get(extension(Path(file))) == "text/html" and (path := public_file(folder, name)):
                yield name, path


def declared_charset(data: bytes) -> str | None:
    found = _CHARSET.search(data, 0, 2048)
    return found[1].decode().lower() if found else None


def read_page(path: Path) -> str:
    """Decode a page. Its bytes outweigh its declared charset, which Notepad leaves as it is when it saves as "ANSI"."""
    with path.open("rb") as file:
        charset = declared_charset(file.read(2048))
    try:
        # Browsers take ISO 8859-1 for windows-1252, so pages that declare it hold curly quotes.
        return read_text(path, "cp1252" if charset in ("iso-8859-1", "latin1") else charset)
    except OpacError:  # an unknown character set
        return read_text(path)
