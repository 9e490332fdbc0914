"""Fill in the templates of `param.ini`, `opac.cgi`, the Apache configurations and the boot files."""

import os
import re
import shlex
import sys
import zlib
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from opac import ini_values
from opac.errors import OpacError
from opac.ini import Value
from opac.settings import SECTIONS
from opac.web.static_site.files import TYPES
from opac.web.static_site.frame import FRAME

PREFIX = "/catalogue"
APACHE = ("opac-cgi.conf", "opac-wsgi.conf")
BOOT = ("opac.service", "serve.bat", "start-at-boot.bat")
_LONGEST_SHEBANG = 127  # bytes that Linux reads of a script's first line, before version 5.1


def settings_text(**values: object) -> str:
    return _render("param.ini", SECTIONS=SECTIONS, **values)


def path_setting(path: Path, site: Path) -> str:
    """Spell a path for `config/param.ini`. One inside the site is relative, so that the site can be moved."""
    text = f"../{path.relative_to(site).as_posix()}" if path.is_relative_to(site) else str(path)
    if not text.isprintable() or ini_values.word(Value(text, site, 1)) != text:
        raise OpacError(f"{text!r}: a settings file cannot hold this name; rename it with letters and digits")
    return text


def cgi_script() -> str:
    python = Path(sys.executable).as_posix()
    if os.name == "nt":
        start = f'#!"{python}"'
    elif re.search(r"\s", python) or len(os.fsencode(f"#!{python}")) > _LONGEST_SHEBANG:
        # A first line cannot quote. The shell runs the second, which Python takes for a string.
        start = f"#!/bin/sh\n'''exec' {shlex.quote(python)} \"$0\"\n'''"
    else:
        start = f"#!{python}"
    return _render("opac.cgi", start=start)


def apache_configuration(name: str, site: Path) -> str:
    return _render(
        name,
        prefix=PREFIX,
        site=_in_quotes(site),
        site_in_pattern=re.sub(r"[*?[]", r"[\g<0>]", _in_quotes(site)),
        site_in_replacement=re.sub(r"[$&]", r"\\\g<0>", _in_quotes(site)),
        python_home=_in_quotes(Path(sys.prefix)),
        python_version="{}.{}".format(*sys.version_info),
        process_group=f"opac-{zlib.crc32(os.fsencode(site)):08x}",  # one Apache may serve several sites
        has_whole_pages=not (site / "static" / FRAME).is_file(),  # a checkout's are framed by the app
        extensions="|".join(TYPES),
    )


def boot_file(name: str, site: Path) -> str:
    if name.endswith(".bat"):
        return _render(name, python=_python_in_batch_file(site)).replace("\n", "\r\n")
    python = re.sub(r'["\\]', r"\\\g<0>", sys.executable)
    return _render(name, python=python.replace("%", "%%"), site=str(site).replace("%", "%%"), user=_user())


def _python_in_batch_file(site: Path) -> str:
    if os.name != "nt":
        return "py"  # the launcher, as a site made on another system cannot know where Python will be
    if Path(sys.executable).is_relative_to(site.parent):
        # As in the Windows zip. The whole folder can then be moved, and its name may have any letters.
        return "%~dp0" + os.path.relpath(sys.executable, site / "boot").replace("%", "%%")
    return sys.executable.replace("%", "%%")


def _user() -> str:
    """Return the user who owns the new site's files, and so can rebuild its index."""
    if sys.platform == "win32":
        return "librarian"
    import pwd

    try:
        return pwd.getpwuid(os.geteuid()).pw_name
    except KeyError:
        return str(os.geteuid())


def _in_quotes(path: Path) -> str:
    return path.as_posix().replace('"', r"\"")


def _render(name: str, **values: object) -> str:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(f"{name}.jinja").render(values)
