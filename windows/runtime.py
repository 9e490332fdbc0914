"""Assemble a Python for Windows, with isis-opac's dependencies, in a folder that runs from anywhere."""

import asyncio
import shutil
import subprocess
import sys
from pathlib import Path

import rattler
from rattler.package_streaming import download_and_extract

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build" / "windows"
PYTHON_VERSION = "3.11"  # later ones stop in Wine 8, so they could not be tested

# conda-forge's Python depends on these, but isis-opac does not.
_UNUSED_PACKAGES = ("ca-certificates", "tk", "tzdata", "vc", "vcomp14")
_UNUSED_FILES = (
    *("*.pdb", "*.lib", "*.pyc", "_tkinter.pyd", "_test*.pyd", "_ctypes_test.pyd", "__pycache__"),
    *("ensurepip", "idlelib", "lib2to3", "pydoc_data", "test", "tkinter", "turtledemo"),
)


def install_python(folder: Path) -> dict[str, list[Path]]:
    """Put conda-forge's Python in `folder`. Return the licence texts of each package used, by its name."""
    packages = asyncio.run(_download())
    unused = shutil.ignore_patterns(*_UNUSED_FILES)
    folder.mkdir(parents=True)
    for package in packages.values():
        for part in ("DLLs", "Lib"):
            if (package / part).is_dir():
                shutil.copytree(package / part, folder / part, ignore=unused, dirs_exist_ok=True)
        for file in (*package.glob("*.dll"), *package.glob("python*.exe"), *package.glob("Library/bin/*.dll")):
            shutil.copy(file, folder)
    return {name: _licences(package / "info") for name, package in packages.items()}


def _licences(info: Path) -> list[Path]:
    # SQLite is in the public domain, and has no licence text. Its description says so.
    return [path for path in info.glob("licenses/**/*") if path.is_file()] or [info / "about.json"]


async def _download() -> dict[str, Path]:
    records = await rattler.solve(["conda-forge"], [f"python={PYTHON_VERSION}"], platforms=["win-64", "noarch"])
    client, packages = rattler.Client.default_client(), {}
    for record in records:
        if record.name.normalized in _UNUSED_PACKAGES:
            continue
        folder = BUILD / "downloads" / record.file_name
        if not folder.is_dir():
            partial = folder.with_name("partial")
            shutil.rmtree(partial, ignore_errors=True)
            await download_and_extract(client, record.url, partial, record.sha256)
            partial.rename(folder)
        packages[f"{record.name.normalized}-{record.version}"] = folder
    return packages


def install_opac(python: Path, extras: str = "") -> Path:
    """Install this checkout and its dependencies into that Python, and return its `site-packages`."""
    target = python / "Lib" / "site-packages"
    platform = ["--platform", "win_amd64", "--python-version", PYTHON_VERSION, "--only-binary", ":all:"]
    # pip reads dependencies' conditions for the computer that it runs on, so it would leave out colorama.
    wanted = [f"{ROOT}{extras}", "colorama"]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
    subprocess.run([*pip, *platform, "--target", str(target), *wanted], check=True)
    shutil.rmtree(target / "bin", ignore_errors=True)  # scripts for Linux
    for origin in target.glob("*.dist-info/direct_url.json"):  # it names the folder of this checkout
        origin.unlink()
    return target
