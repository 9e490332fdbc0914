"""Foresee what Apache, which runs as a user of its own, will not be allowed to read."""

import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

_WEB_USERS = ("www-data", "apache", "wwwrun", "http", "www")


def closed_to_web_server(paths: Iterable[Path]) -> Path | None:
    """The first of these, or of the folders above them, that stands in the way. Windows has no such modes."""
    for path in paths if os.name == "posix" else ():
        with suppress(OSError):  # a missing file is another fault
            real = path.resolve()
            for folder in reversed(real.parents):
                if not _allows(folder, stat.S_IXOTH):
                    return folder
            if not _allows(real, stat.S_IROTH | stat.S_IXOTH * real.is_dir()):
                return real
    return None


def python_out_of_reach() -> str | None:
    """A warning, if Apache could not start this Python."""
    if closed := closed_to_web_server([Path(sys.executable), Path(sys.prefix), Path(__file__)]):
        return (
            f"Apache will not be able to run this Python, because {closed} is closed to other users; "
            "for Apache, install isis-opac in a folder such as /opt/opac, with the system's Python"
        )
    return None


def _allows(path: Path, wanted: int) -> bool:
    status, (user, groups) = path.stat(), _web_user()
    shift = 6 if status.st_uid == user else 3 if status.st_gid in groups else 0
    return status.st_mode >> shift & wanted == wanted


@cache
def _web_user() -> tuple[int | None, list[int]]:
    """Its id and its groups."""
    if sys.platform != "win32":
        import pwd

        for name in _WEB_USERS:
            with suppress(KeyError):
                user = pwd.getpwnam(name)
                return user.pw_uid, os.getgrouplist(name, user.pw_gid)
    return None, []
