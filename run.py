"""Run isis-opac from this folder, on a machine that has only Python.

    python run.py serve [PATH]    or any other `opac` command
    python run.py test            the tests; further arguments go to pytest
    python run.py bundle          the zip for Windows, built on Linux
    python run.py wine            the tests under Wine; further arguments go to pytest

The first run installs what is needed into `.venv`, here, and nowhere else.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
ENVIRONMENT = HERE / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install isis-opac into `.venv`, unless that was done with this `pyproject.toml` and in this folder."""
    receipt = ENVIRONMENT / f"installed{extras}"
    wanted = hashlib.sha256((HERE / "pyproject.toml").read_bytes() + os.fsencode(HERE)).hexdigest()
    if PYTHON.exists() and receipt.exists() and receipt.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT} ...", flush=True)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"{ENVIRONMENT} could not be made ({error}). On Debian or Ubuntu, install python3-venv.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=HERE):
        sys.exit("The installation failed; see above. It needs a connection to the Python Package Index.")
    # Before 3.12, Python for Windows reads a .pth file in the ANSI code page, which garbles an accent in HERE.
    for link in ENVIRONMENT.glob("Lib/site-packages/*isis_opac*.pth"):
        link.write_text(os.path.relpath(HERE, link.parent))
    receipt.write_text(wanted)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 10):  # noqa: UP036 (this file is run before anything checks the version)
        sys.exit("isis-opac needs Python 3.10 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        return subprocess.call([str(PYTHON), "-m", "pytest", *arguments[1:]], cwd=HERE)
    if arguments[:1] in (["bundle"], ["wine"]):
        install("[windows]")
        return subprocess.call([str(PYTHON), "-m", f"windows.{arguments[0]}", *arguments[1:]], cwd=HERE)
    install("")
    return subprocess.call([str(PYTHON), "-m", "opac", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
