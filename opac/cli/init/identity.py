"""Set a site's name, logo and colour, in its settings and its pages. Whatever else the librarian wrote stays."""

import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import NamedTuple

from opac import ini_values
from opac.cli.init.config_files import path_setting
from opac.errors import OpacError
from opac.ini import Value, read_ini
from opac.records.atomic import atomic_write
from opac.records.textfile import marked_encoding, read_text
from opac.web.logo import Logo, read_logo
from opac.web.static_site.branding import Branding, brand_page, brand_styles, make_branding
from opac.web.static_site.files import declared_charset, pages
from opac.web.static_site.frame import FRAME

_Brand = Callable[[str, Branding], str | None]


class Identity(NamedTuple):
    """The options of `opac init`. One that is empty changes nothing."""

    name: str
    logo: Logo | None
    colour: str


def read_identity(name: str | None, logo: Path | None, colour: str | None) -> Identity:
    """Check the options, so that a mistake is reported before anything is written."""
    if name is not None:
        name = " ".join(name.split())
        if not name or re.search("[\0-\x1f\x7f-\x9f\ud800-\udfff]", name) or not _name_setting(name):
            raise OpacError(f'--name is {name!r}; expected the library\'s name, as in --name "Central library"')
    if colour is not None:
        # The # is optional, because a shell takes it for the start of a comment.
        if not (digits := re.fullmatch("#?([0-9a-f]{3}|[0-9a-f]{6})", colour.strip().lower())):
            raise OpacError(f"--colour is {colour!r}; expected red, green and blue in hexadecimal, as in 1a5c38")
        colour = f"#{digits[1]}"
    return Identity(name or "", read_logo(logo) if logo else None, colour or "")


def _name_setting(name: str) -> str:
    """Return the name as `param.ini` must spell it. A name that is all in quotes needs other quotes around those."""
    spellings = (name, f'"{name}"', f"“{name}”", f"«{name}»")
    return next((text for text in spellings if ini_values.text(Value(text, Path(), 1)) == name), "")


def update_settings(file: Path, folder: Path, identity: Identity) -> None:
    if identity.name:
        _set(file, "name", _name_setting(identity.name))
    if identity.colour:
        _set(file, "colour", identity.colour)
    if identity.logo:
        _set(file, "logo", path_setting(_save_logo(identity.logo, file.parent), folder))


def _save_logo(logo: Logo, folder: Path) -> Path:
    """Copy the logo into the site, where the web server can read it. An earlier logo is not overwritten."""
    extension = logo.media_type.removeprefix("image/").removesuffix("+xml")
    paths = (folder / f"logo{f'-{number}' if number > 1 else ''}.{extension}" for number in count(1))
    path = next(path for path in paths if not path.exists() or path.read_bytes() == logo.data)
    with atomic_write(path, readable_like=folder) as file:
        file.write(logo.data)
    return path


def _set(file: Path, name: str, text: str) -> None:
    """Write a setting of `[opac]` in place of its present value, else of its commented example, else first."""
    spelling = "colou?r" if name == "colour" else name
    lines = read_text(file).split("\n")
    section = next((section for section in read_ini(file) if section.kind == "opac"), None)
    if section is None:
        lines += ["[opac]", f"{name} = {text}", ""]
    else:
        first = last = int(section.place.rpartition(" ")[2])  # the index of the line after the heading
        for at in range(first, len(lines)):
            if lines[at].lstrip().startswith("["):
                break
            if re.match(rf";{spelling} =", lines[at]):
                first, last = at, at + 1
        for written, value in section.values.items():
            if re.fullmatch(spelling, written.lower()):
                first, last = value.line - 1, value.line + value.text.count("\n")
        lines[first:last] = [f"{name} = {text}"]
    line_end = "\r\n" if b"\r" in file.read_bytes() else "\n"
    _replace(file, line_end.join(lines).encode())


def update_pages(folder: Path, identity: Identity) -> list[str]:
    """Change the banner and title of each page, and the style sheet. Return the files that have no place for it."""
    if (folder / FRAME).is_file():  # its pages follow the settings as they are served
        return []
    files: list[tuple[str, Path, _Brand]] = []
    if identity.name or identity.logo:
        files += [(name, path, brand_page) for name, path in pages(folder)]
    if identity.colour and (folder / "style.css").is_file():
        files.append(("style.css", folder / "style.css", brand_styles))
    left = []
    for name, path, brand in files:
        if data := _branded(path.read_bytes(), brand, make_branding(*identity)):
            _replace(path, data)
        else:
            left.append(name)
    return left


def _branded(data: bytes, brand: _Brand, branding: Branding) -> bytes | None:
    """Apply `brand` to a file in its own encoding, so that every other byte stays as it is."""
    encoding = marked_encoding(data) or ("utf-8" if declared_charset(data) == "utf-8" else "ascii")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:  # some code page: its ASCII part is all that has to be read
        encoding, text = "ascii", data.decode("ascii", "surrogateescape")
    name = branding.name_html.encode(encoding, "xmlcharrefreplace").decode(encoding)
    branded = brand(text, branding._replace(name_html=name))
    return branded.encode(encoding, "surrogateescape") if branded else None


def _replace(path: Path, data: bytes) -> None:
    """Replace a file whole or not at all, and keep its owner and permissions."""
    status = path.stat()
    with atomic_write(path.resolve()) as file:
        file.write(data)
        if sys.platform != "win32":
            with suppress(OSError):  # only root can give a file away, and some file systems have no modes
                os.fchmod(file.fileno(), status.st_mode)
                os.fchown(file.fileno(), status.st_uid, status.st_gid)
