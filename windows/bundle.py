"""Write `dist/isis-opac-VERSION-windows.zip`, which runs on Windows with no installation and no network."""

import re
import sys
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from opac import __version__
from opac.settings import LANGUAGES
from windows.runtime import ROOT, install_opac, install_python

ZIP = ROOT / "dist" / f"isis-opac-{__version__}-windows.zip"
MAX_SIZE = 35_000_000  # bytes
_LICENCE = re.compile("LICEN[CS]E|COPYING|NOTICE|AUTHORS")


def build() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        # Every version has the same top folder, so that a newer zip can be extracted over an older one.
        top = Path(temporary, "isis-opac")
        licences = install_python(top / "python")
        packages = install_opac(top / "python")
        _remove_other_locales(packages / "babel" / "locale-data")
        _collect_licences(licences, packages, top / "licences")
        for file in (Path(__file__).parent / "files").iterdir():
            (top / file.name).write_text(file.read_text("utf-8"), "utf-8", newline="\r\n")
        ZIP.parent.mkdir(exist_ok=True)
        with zipfile.ZipFile(ZIP, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            for path in sorted(top.rglob("*")):
                archive.write(path, path.relative_to(temporary))
    size = ZIP.stat().st_size
    if size > MAX_SIZE:
        sys.exit(f"{ZIP} has {size:,} bytes, which is more than {MAX_SIZE:,}")
    print(f"Wrote {ZIP} ({size / 1e6:.1f} MB)")


def _remove_other_locales(folder: Path) -> None:
    """Keep Babel's data for our own languages only. The rest would add 10 MB to the download."""
    for file in folder.glob("*.dat"):
        if file.stem.partition("_")[0] not in ("root", *LANGUAGES):
            file.unlink()


def _collect_licences(of_python: dict[str, list[Path]], packages: Path, folder: Path) -> None:
    """Copy the licence texts of everything in the zip to one folder, and stop if a package has none."""
    texts = dict(of_python)
    for package in metadata.distributions(path=[str(packages)]):
        files = [packages / file for file in package.files or ()]
        found = [file for file in files if _LICENCE.match(file.name) or file.parent.name == "licenses"]
        if not found and "License" in package.metadata:  # some name their licence and author, but carry no text
            found = [file for file in files if file.name == "METADATA"]
        texts[f"{package.name}-{package.version}"] = found
    for name, files in texts.items():
        if not files:
            sys.exit(f"{name} comes with no licence, so it cannot go in the zip")
        (folder / name).mkdir(parents=True)
        for file in files:
            with (folder / name / file.name).open("ab") as copy:  # a package may have two files of one name
                copy.write(file.read_bytes())


if __name__ == "__main__":
    build()
