"""Load the pages' translations from the gettext catalogues in `opac/locales/`. English is the source language."""

import gettext
import io
import zlib
from pathlib import Path

from opac.web.compile_cache import CompileCache

LOCALES = Path(__file__).parent.parent / "locales"


def load_translations(language: str, compiled: CompileCache) -> gettext.NullTranslations:
    """Return the messages of all the language's `.po` files, merged."""
    sources = [path.read_bytes() for path in sorted((LOCALES / language).glob("*.po"))]
    if not sources:
        return gettext.NullTranslations()
    name = f"{language}-{zlib.crc32(b''.join(sources))}.mo"
    data = compiled.read(name)
    if data is None:
        data = _compile(sources)
        compiled.write(name, data)
    return gettext.GNUTranslations(io.BytesIO(data))


def _compile(sources: list[bytes]) -> bytes:
    from babel.messages.mofile import write_mo
    from babel.messages.pofile import read_po

    whole, *others = (read_po(io.BytesIO(source)) for source in sources)
    for message in (message for other in others for message in other if message.id):
        whole[message.id] = message
    output = io.BytesIO()
    write_mo(output, whole)
    return output.getvalue()
