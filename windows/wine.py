"""Run the test suite on the Windows Python, under Wine. Arguments go to pytest."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from windows.runtime import BUILD, ROOT, install_opac, install_python


def start_wine(prefix: Path) -> dict[str, str]:
    """Make a Windows 10 in the folder `prefix` unless it is there, and return the environment to run Wine in."""
    if not shutil.which("wine"):
        sys.exit("Wine is not installed. On Debian or Ubuntu: apt-get install --no-install-recommends wine wine64")
    inherited = {name: os.environ[name] for name in ("HOME", "PATH") if name in os.environ}
    # The overrides stop Wine from offering to download its .NET and its browser, and from adding to the menus.
    quiet = {"WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe="}
    environment = {**inherited, **quiet, "WINEPREFIX": str(prefix), "LC_ALL": "C.UTF-8"}
    if not prefix.exists():
        subprocess.run(["wine", "winecfg", "-v", "win10"], env=environment, check=True, capture_output=True)
    return environment


def main(arguments: list[str]) -> int:
    python, project = BUILD / "python", (ROOT / "pyproject.toml").read_bytes()
    receipt = python / "installed"
    if not receipt.exists() or receipt.read_bytes() != project:
        shutil.rmtree(python, ignore_errors=True)
        install_python(python)
        packages = install_opac(python, "[test]")
        # The tests run on the checkout, and not on the copy that pip made of it.
        shutil.rmtree(packages / "opac")
        (packages / "checkout.pth").write_text(os.path.relpath(ROOT, packages))
        receipt.write_bytes(project)
    command = ["wine", str(python / "python.exe"), "-m", "pytest", *arguments]
    # Python for Windows cannot start under Wine if its output is a plain file, so it gets a pipe.
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, cwd=ROOT, env=start_wine(BUILD / "wine"), **pipes) as tests:  # type: ignore[call-overload]
        while output := os.read(tests.stdout.fileno(), 4096):
            os.write(sys.stdout.fileno(), output)
    return int(tests.returncode)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
