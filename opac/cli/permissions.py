"""Predict what Apache, which runs as a user of its own, will not be allowed to do. Windows has no file modes."""

import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

READ, WRITE, RUN = stat.S_IROTH, stat.S_IWOTH, stat.S_IXOTH
_WEB_USERS = ("www-data", "apache", "wwwrun", "http", "www")


def closed_to_web_server(paths: Iterable[Path], wanted: int = READ) -> Path | None:
    """Return the first of the paths, or of the folders above them, that denies Apache the `wanted` access."""
    if os.name != "posix":
        return None
    for path in paths:
        with suppress(OSError):  # a missing file is another fault
            real = path.resolve()
            for folder in (*reversed(path.absolute().parents), *reversed(real.parents)):
                if not _allows(folder, RUN):
                    return folder
            if not _allows(real, wanted | RUN if real.is_dir() else wanted):
                return real
    return None


def python_out_of_reach(python: Path = Path(sys.executable)) -> str | None:
    """Return a warning if Apache could not start this Python."""
    closed = closed_to_web_server([python], RUN)
    if not closed and python == Path(sys.executable):
        closed = closed_to_web_server([Path(os.__file__), Path(sys.prefix), Path(__file__)])
    if closed:
        return (
            f"Apache will not be able to run the Python {python}, because {closed} is closed to other users; "
            "for Apache, install isis-opac in a folder such as /opt/opac, with the system's Python"
        )
    return None


def web_user_name() -> str:
    return _web_user()[0]


def _allows(path: Path, wanted: int) -> bool:
    status, (_, user, groups) = path.stat(), _web_user()
    shift = 6 if status.st_uid == user else 3 if status.st_gid in groups else 0
    return status.st_mode >> shift & wanted == wanted


@cache
def _web_user() -> tuple[str, int | None, list[int]]:
    """Return the name, ID and groups of Apache's user."""
    if sys.platform != "win32":
        import pwd

        for name in _WEB_USERS:
            with suppress(KeyError):
                user = pwd.getpwnam(name)
                return name, user.pw_uid, os.getgrouplist(name, user.pw_gid)
    return _WEB_USERS[0], None, []
