"""Limit how many large exports run at once, so that the server always has threads left for readers."""

import logging
import os
import tempfile
import zlib
from contextlib import ExitStack
from pathlib import Path
from threading import Lock

from filelock import FileLock, Timeout

from opac.errors import N_, RequestError

SLOTS = 2  # half of waitress's threads

_thread_locks = [Lock() for _ in range(SLOTS)]
log = logging.getLogger("opac")


def take_slot(index_folder: Path) -> ExitStack:
    """Take a free slot, or raise a 503. Close the result to free the slot.

    A slot is a locked file, so it counts across the processes of CGI and mod_wsgi, and a killed process frees it.
    """
    # The web server may not write in the index folder.
    name = f"isis-opac-{zlib.crc32(os.fsencode(index_folder.resolve())):08x}"
    for number, thread_lock in enumerate(_thread_locks):
        if not thread_lock.acquire(blocking=False):
            continue
        with ExitStack() as slot:
            slot.callback(thread_lock.release)
            try:
                path = Path(tempfile.gettempdir(), f"{name}-export-{number}.lock")
                slot.enter_context(FileLock(path, timeout=0, thread_local=False))
            except Timeout:
                continue
            except (OSError, NotImplementedError) as error:
                log.warning("Large exports are limited only within each process: %s", error)
            return slot.pop_all()
    raise RequestError(N_("Other large downloads are in progress. Try again in two minutes."), status=503)
