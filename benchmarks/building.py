"""Time full builds and updates of the index, and weigh it."""

import shutil
import sys
from pathlib import Path
from typing import NamedTuple

from benchmarks.processes import MB, Command, seconds, seconds_and_peak

MASTER = "ours"  # the copy of the master file that isis-opac reads


class Build(NamedTuple):
    seconds: float
    peak: float  # MB
    size: float  # MB


def index_command(settings: Path) -> Command:
    return [sys.executable, "-m", "opac", "index", settings]


def install_master(folder: Path, name: str) -> None:
    for suffix in (".mst", ".xrf"):
        shutil.copyfile(folder / f"{name}{suffix}", folder / f"{MASTER}{suffix}")


def full_build(settings: Path) -> Build:
    """Build from nothing. The settings name the folder `index`."""
    index = settings.parent / "index"
    shutil.rmtree(index, ignore_errors=True)
    elapsed, peak = seconds_and_peak(index_command(settings))
    return Build(elapsed, peak, sum(path.stat().st_size for path in index.rglob("*") if path.is_file()) / MB)


def update_seconds(settings: Path) -> float:
    """Return the time of `opac index` after the master is replaced by its changed variant, and change it back."""
    install_master(settings.parent, "changed")
    elapsed = seconds(index_command(settings))
    install_master(settings.parent, "bench")
    seconds(index_command(settings))
    return elapsed
