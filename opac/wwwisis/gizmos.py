"""Apply an application's gizmos, which are tables of bytes, to text that is already decoded."""

from pathlib import Path

from opac.pft import taint
from opac.pft.taint import Origin
from opac.records.encoding import UTF8, decode
from opac.records.gizmo import Gizmo, read_gizmo


class PageGizmo:
    """A gizmo that reads the code page of the records and writes that of the pages.

    Many applications have a table from DOS to Windows. Decoded this way, it turns é into é and so does no harm.
    `output_code_page` is the code page that the next gizmo reads.
    """

    def __init__(self, path: Path, records: str, pages: str | None) -> None:
        pairs = [(old.encode("latin-1"), new.encode("latin-1")) for old, new in read_gizmo(path, "latin-1").pairs]
        finds = _code_page([old for old, _ in pairs], records)
        written = [new for _, new in pairs if not new.isascii()]
        writes = _code_page(written, pages or UTF8)
        self.output_code_page = writes if written else records
        self._gizmo = Gizmo((decode(old, finds), decode(new, writes)) for old, new in pairs)
        self._found = Gizmo((old, old) for old, _ in self._gizmo.pairs)

    def apply(self, text: str) -> str:
        """Return the translated text. Replacements count as markup, and the rest keeps its origins."""
        pieces = list(self._gizmo.pieces(text))
        if len(pieces) == 1 and not pieces[0][1]:
            return text
        traced, start = [], 0
        for (piece, replaced), (old, _) in zip(pieces, self._found.pieces(text), strict=True):
            traced.append(taint.mark(piece, Origin.MARKUP) if replaced else text[start : start + len(old)])
            start += len(old)
        return taint.join(traced)


def _code_page(sides: list[bytes], expected: str) -> str:
    try:
        b" ".join(sides).decode()
    except UnicodeDecodeError:
        return "cp1252" if expected == UTF8 else expected
    return UTF8
