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
    except ValueError:
        raise OpacError(f"{str(path)!r} is not a file name") from None
    text = _decoded(data, encoding).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files joined end to end keep their byte order marks; DOS ends a file at Ctrl-Z, whatever follows.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").partition("\x1a")[0].rstrip("\0")


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, known by the byte order mark or else by the zero bytes of the ASCII characters."""
    for mark, name in (
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (codecs.BOM_UTF32_BE, "utf-32-be"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ):
        if head.startswith(mark):
            return name
    even, odd = head[0:512:2].count(0), head[1:512:2].count(0)
    if abs(even - odd) * 5 > min(len(head), 512):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a text file's first bytes prove, and that no setting overrides."""
    return wide_encoding(head) or ("utf-8" if head.startswith(codecs.BOM_UTF8) else None)


def _decoded(data: bytes, encoding: str | None) -> str:
    if wide := wide_encoding(data):
        return data.decode(wide, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        from opac.records.encoding import UTF8, decode, detect, encoding_named

    if data.startswith(codecs.BOM_UTF8):
        return decode(data, UTF8)
    if encoding and (code_page := encoding_named(encoding)) != UTF8:
        return decode(data, code_page)
    lines = data.splitlines(keepends=True)
    charset = detect((line for line in lines if not line.isascii()), prefer="cp1252")
    return "".join(map(charset.decode, lines))
