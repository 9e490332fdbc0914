"""Cache compiled templates and translations beside the index. Compiling them would double a CGI request's time."""

import zlib
from contextlib import suppress
from pathlib import Path

from jinja2 import BytecodeCache
from jinja2.bccache import Bucket

from opac import __version__
from opac.records.atomic import copy_read_permissions


class CompileCache(BytecodeCache):
    """A cache in which a read-only folder or a damaged file is only a miss.

    Jinja's `FileSystemBytecodeCache` raises for both, and writes files that the web server's user cannot read.
    """

    def __init__(self, index_folder: Path) -> None:
        self._folder = index_folder / "compiled"

    def read(self, name: str) -> bytes | None:
        try:
            data = (self._folder / f"{__version__}-{name}").read_bytes()
        except OSError:
            return None
        return data[4:] if data[:4] == _checksum(data[4:]) else None

    def write(self, name: str, data: bytes) -> None:
        path = self._folder / f"{__version__}-{name}"
        with suppress(OSError):
            self._folder.mkdir(exist_ok=True)
            path.write_bytes(_checksum(data) + data)
            for made in (self._folder, path):
                copy_read_permissions(self._folder.parent, made)

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self.read(f"{bucket.key}.jinja") or b"")

    def dump_bytecode(self, bucket: Bucket) -> None:
        self.write(f"{bucket.key}.jinja", bucket.bytecode_to_string())


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4, "big")
