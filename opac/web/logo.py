"""Read the picture that the `logo` setting names, and check that it suits a page."""

import logging
import re
import zlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from opac.errors import OpacError

MAX_LOGO = 100 * 1024  # bytes: over twenty results pages, and several seconds on a slow link

# The type comes from the content, because a picture that was renamed is still a picture.
_SIGNATURES = {
    "image/png": rb"\x89PNG\r\n",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
    "image/svg+xml": rb"(\xef\xbb\xbf)?\s*(?=<).*?<svg[\s>]",
}

log = logging.getLogger("opac")


class Logo(NamedTuple):
    data: bytes
    media_type: str
    version: str  # changes with the picture, so that browsers can cache its URL for a long time


def read_logo(path: Path) -> Logo:
    """Return the picture. Raise `OpacError` if it is missing, too large or of an unknown type."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_LOGO + 1)
    except OSError as error:
        raise OpacError(f"{path}: the logo cannot be read ({error.strerror})") from None
    media_type = next((name for name, start in _SIGNATURES.items() if re.match(start, data, re.DOTALL)), None)
    if not media_type:
        raise OpacError(f"{path}: the logo is not a PNG, JPEG, GIF, WebP or SVG picture")
    if len(data) > MAX_LOGO:
        raise OpacError(f"{path}: the logo is larger than {MAX_LOGO // 1024} KB; save it about 100 pixels high")
    return Logo(data, media_type, f"{zlib.crc32(data):08x}")


def current_logo(path: Path) -> Logo | None:
    """Return the picture as the file has it now. If it is unusable, log why once and return None."""
    try:
        status = path.stat()
    except OSError:
        return _cached_logo(path, None)
    return _cached_logo(path, (status.st_mtime_ns, status.st_ctime_ns, status.st_size))


@lru_cache(maxsize=4)
def _cached_logo(path: Path, fingerprint: object) -> Logo | None:
    try:
        return read_logo(path)
    except OpacError as error:
        log.warning("%s", error)
        return None
