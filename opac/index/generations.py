"""An index folder holds generations, each complete in a folder of its own and never changed.

A generation exists from the moment that its manifest does, and the newest is the current one. So the switch is one
rename, and no file that a reader may have open is ever replaced.
"""

import json
import os
import re
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from opac.errors import OpacError
from opac.records.atomic import atomic_write, copy_read_permissions

VERSION = f"12 {sys.byteorder}"  # raise it when the files change, or the keys that a record gets
_MANIFEST = "manifest.json"
_NAME = re.compile(r"generation-([0-9]{8})-[0-9a-f]{8}")

Manifest = dict[str, Any]


class UnusableIndex(OpacError):
    """The index is missing, damaged or of another version. A build repairs all three."""


def _generations(folder: Path) -> list[str]:
    try:
        return sorted(filter(_NAME.fullmatch, os.listdir(folder)), reverse=True)  # noqa: PTH208 (on every request)
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise UnusableIndex(f"{folder}: the index cannot be read ({error.strerror})") from None


def complete_generations(folder: Path) -> list[str]:
    """Return the names of the generations that have a manifest, newest first."""
    return [name for name in _generations(folder) if os.access(f"{folder}/{name}/{_MANIFEST}", os.F_OK)]


def read_manifest(generation: Path, thorough: bool = False) -> Manifest:
    """Return the manifest, or raise if the generation is unusable. With `thorough`, check each file's checksum too."""
    try:
        manifest: Manifest = json.loads((generation / _MANIFEST).read_bytes())
        if manifest["version"] != VERSION:
            raise UnusableIndex(f"{generation.parent}: the index was made by another version")
        if manifest.pop("checksum") != _checksum(manifest):
            raise ValueError
        for name, (size, checksum) in manifest["files"].items():
            path = generation / name
            if path.stat().st_size != size or (thorough and _file_checksum(path) != checksum):
                raise UnusableIndex(f"{generation.parent}: the index is damaged (in {name})")
    except PermissionError as error:
        raise UnusableIndex(f"{generation.parent}: the index cannot be read ({error.strerror})") from None
    except (OSError, ValueError, KeyError, TypeError):
        raise UnusableIndex(f"{generation.parent}: the index is damaged") from None
    return manifest


@contextmanager
def build_lock(folder: Path) -> Iterator[None]:
    """Let one build run at a time. The system frees the lock of a build that was killed."""
    from filelock import FileLock

    try:
        for missing in [path for path in (*reversed(folder.parents), folder) if not path.is_dir()]:
            missing.mkdir(exist_ok=True)
            copy_read_permissions(missing.parent, missing)
        with FileLock(folder / "build.lock"):
            yield
    except OSError as error:
        raise OpacError(f"{folder}: the index cannot be written ({error.strerror or error})") from None


@contextmanager
def new_generation(folder: Path) -> Iterator[Path]:
    """Yield an empty generation, and remove it unless it gets published. The caller holds `build_lock`."""
    names, complete = _generations(folder), complete_generations(folder)
    _remove(folder, [name for name in names if name not in complete])
    number = int(names[0].split("-")[1]) + 1 if names else 1
    # The random part makes the name new even if the folder has been emptied and the numbers start again.
    generation = folder / f"generation-{number:08}-{os.urandom(4).hex()}"
    generation.mkdir()
    try:
        yield generation
    finally:
        _remove(folder, names if (generation / _MANIFEST).exists() else [generation.name])


def publish(generation: Path, manifest: Manifest) -> int:
    """Flush the generation to the disk, in case the power fails, and make it current. Return the time of the switch."""
    files = {}
    copy_read_permissions(generation.parent, generation)
    for path in sorted(generation.iterdir()):
        _flush(path)
        copy_read_permissions(generation.parent, path)
        files[path.name] = [path.stat().st_size, _file_checksum(path)]
    built = int(time.time())
    manifest = json.loads(json.dumps({"version": VERSION, **manifest, "built": built, "files": files}))
    with atomic_write(generation / _MANIFEST, readable_like=generation) as file:
        file.write(json.dumps({**manifest, "checksum": _checksum(manifest)}).encode())
    return built


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _checksum(manifest: Manifest) -> int:
    return zlib.crc32(json.dumps(manifest).encode())


def _file_checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return checksum


def _remove(folder: Path, names: list[str]) -> None:
    """Remove these generations. Windows refuses for files that a server has open, so a later build tries again."""
    import shutil

    for name in names:
        with suppress(OSError):
            (folder / name / _MANIFEST).unlink()
        shutil.rmtree(folder / name, ignore_errors=True)
