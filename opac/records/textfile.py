"""Read a text file however it was saved."""

import codecs
import io
from collections.abc import Iterator

from opac.errors import OpacError
from opac.records.paths import DataFile, error_reason


def read_text(path: DataFile, encoding: str | None = None) -> str:
    """Return a small file's text, with LF line ends. `encoding` is for a file that has no BOM and is not UTF-8."""
    try:
        with path.open("rb") as file:
            data = file.read()
    except OSError as error:
        raise OpacError(f"{path}: cannot be read ({error_reason(error)})") from None
    except ValueError:
        raise OpacError(f"{str(path)!r} is not a file name") from None
    text = _decoded(data, encoding).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files joined end to end keep their byte order marks; DOS ends a file at Ctrl-Z, whatever follows.
    return text.lstrip("\ufeff").replace("\n\ufeff", "\n").partition("\x1a")[0].rstrip("\0")


def wide_encoding(head: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 by the byte order mark, or else by the zero bytes of the ASCII characters."""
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
    """Return the encoding that a text file's first bytes prove, and that no setting overrides."""
    return wide_encoding(head) or ("utf-8" if head.startswith(codecs.BOM_UTF8) else None)


def head_text(head: bytes) -> str:
    """Decode the first bytes of a text file well enough to recognise its kind."""
    return head.decode(wide_encoding(head) or "utf-8", "replace").lstrip("\ufeff")


def byte_lines(path: DataFile) -> Iterator[bytes]:
    """Yield the lines of a large text file without their line ends, undecoded. Those of a UTF-16 file come as UTF-8."""
    with path.open("rb") as file:
        head = file.read(1 << 16)
        file.seek(0)
        wide = wide_encoding(head)
        # Latin-1 gives back the same bytes. A lone CR is data, except in a file whose lines mostly end with one.
        newline = "\n" if head.count(b"\n") * 2 >= head.count(b"\r") else None
        with io.TextIOWrapper(file, wide or "latin-1", "replace", newline) as text:
            for line in text:
                data = line.encode("utf-8" if wide else "latin-1").removeprefix(codecs.BOM_UTF8)
                yield data[:-1].removesuffix(b"\r") if data.endswith(b"\n") else data.rstrip(b"\r\x1a\0")


def _decoded(data: bytes, encoding: str | None) -> str:
    if wide := wide_encoding(data):
        return data.decode(wide, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        from opac.records.encoding import UTF8, decode, encoding_named

    if data.startswith(codecs.BOM_UTF8):
        return decode(data, UTF8)
    if encoding and (code_page := encoding_named(encoding)) != UTF8:
        return decode(data, code_page)
    from opac.records.detection import detect

    lines = data.splitlines(keepends=True)
    charset = detect((line for line in lines if not line.isascii()), prefer="cp1252").charset
    return "".join(map(charset.decode, lines))
