"""Check the library's own templates, its static site and its logo."""

from collections.abc import Iterator
from pathlib import Path

from jinja2 import TemplateSyntaxError, meta

from opac.cli.check.findings import ERROR, WARNING, Finding, some
from opac.errors import OpacError
from opac.ini import unknown
from opac.records.textfile import marked_encoding, read_text
from opac.settings import Settings
from opac.web.compile_cache import CompileCache
from opac.web.logo import read_logo
from opac.web.static_site.files import declared_charset, pages, public_file
from opac.web.static_site.frame import FRAME
from opac.web.templating import TEMPLATES, make_environment

_TEMPLATE_SUFFIXES = (".html", ".xml", ".txt")


def check_templates(folder: Path, settings: Settings) -> Iterator[Finding]:
    if not folder.is_dir():
        yield _no_folder(folder, "templates")
        return
    environment = make_environment(settings, CompileCache(settings.index_folder))
    ours, theirs, available = _names(TEMPLATES), _names(folder), environment.list_templates()
    used = set(ours)
    for name in theirs:
        if not name.endswith(_TEMPLATE_SUFFIXES):
            continue
        try:
            # Unlike get_template, these two write nothing to the index folder.
            tree = environment.parse(read_text(folder / name), name)
            environment.compile(tree, name)
        except TemplateSyntaxError as error:
            yield Finding(ERROR, f"{folder / name}, line {error.lineno}: {error.message}", "Correct that line.")
            continue
        except OpacError as error:
            yield Finding(ERROR, str(error), "Make it readable, or remove it.")
            continue
        for other in filter(None, meta.find_referenced_templates(tree)):
            used.add(other)
            if other == name:
                yield Finding(ERROR, f"{folder / name}: it names itself", f'To name ours, write "opac/{name}".')
            elif other not in available:
                yield Finding(ERROR, f"{folder / name}: {unknown('template', other, available)}", "Correct that name.")
    for name in theirs:
        if name.endswith(_TEMPLATE_SUFFIXES) and name not in used:
            message = f"{folder / name} is never used: {unknown('template', name, ours)}"
            yield Finding(WARNING, message, "Give it the name of the template that it replaces.")


def _names(folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in sorted(folder.rglob("*")) if path.is_file()]


def check_site(folder: Path, settings: Settings) -> Iterator[Finding]:
    if not folder.is_dir():
        yield _no_folder(folder, "site")
        return
    if not any(public_file(folder, name) for name in ("index.html", "index.htm")):
        yield Finding(WARNING, f"{folder}: the site has no home page", "Name its first page index.html.")
    contents = {name: path.read_bytes() for name, path in pages(folder)}
    if garbled := [name for name, data in contents.items() if _falsely_declares_utf8(data)]:
        message = f"{folder}: Apache would garble the accents of {some(garbled)}"
        yield Finding(WARNING, message, "Save each again, choosing UTF-8 as its encoding.")
    if not settings.email and any(b'action="request"' in data for data in contents.values()):
        message = "the site's request forms give a slip to print, but no e-mail"
        yield Finding(WARNING, message, "Set 'email' under [opac].")
    if (folder / FRAME).is_file():  # the catalogue hides these pages' examples as it serves them
        return
    if samples := [name for name, data in contents.items() if b'class="sample"' in data]:
        message = f"{folder}: readers see invented examples, such as opening hours, in {some(samples, 8)}"
        yield Finding(WARNING, message, "Replace or delete the facts under each yellow box, then delete the box.")


def check_logo(path: Path) -> Iterator[Finding]:
    try:
        read_logo(path)
    except OpacError as error:
        yield Finding(WARNING, str(error), "Correct 'logo' under [opac]. Until then the pages have no logo.")


def _falsely_declares_utf8(data: bytes) -> bool:
    if marked_encoding(data) or declared_charset(data) != "utf-8":
        return False
    return data.decode(errors="ignore").encode() != data


def _no_folder(folder: Path, setting: str) -> Finding:
    return Finding(ERROR, f"{folder}: no such folder", f"Correct '{setting}' under [opac], or remove that line.")
