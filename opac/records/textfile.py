"""Read a small text file (settings, a table, a format) however it was saved."""

import codecs
from pathlib import Path

from opac.errors import OpacError


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with LF line ends. `encoding` is for a file that is neither marked nor valid UTF-8."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise OpacError(f"{path}: cannot be read ({error.strerror})") from None
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16", "replace")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode(encoding or "cp1252", "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
