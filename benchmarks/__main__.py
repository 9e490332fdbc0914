"""Build a synthetic catalogue, measure isis-opac and CISIS on it in one run, and print the figures as Markdown."""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks import building, make_catalogue, pages, variants
from benchmarks.cgi_requests import cgi_medians
from benchmarks.cisis import Cisis
from benchmarks.load import CLIENTS, measure_load
from benchmarks.processes import seconds

SETTINGS = f"""\
[opac]
index = index

[database main]
path = {building.MASTER}.mst

[library centrale]
expression = 10$/(2)

[library medicale]
expression = 20$/(2)
"""
MARC_SETTINGS = "[opac]\nindex = index\n\n[database main]\npath = bench.mrc\n"
PARTS = ("build", "pages", "cgi", "marc", "load")
QUICK_PARTS = PARTS[:3]

# What is measured, our figure, what it is compared with, that figure, and the unit of both.
Row = tuple[str, float, str, float, str]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--mx", type=Path, required=True, help="CISIS's mx (16/60 keys), with id2i beside it")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--folder", type=Path, help="keep the catalogue here, and use it again if it is there")
    parser.add_argument("--quick", action="store_true", help="build once, not three times; skip marc and load")
    parser.add_argument("--only", nargs="+", choices=PARTS)
    options = parser.parse_args()
    if not (options.mx.is_file() and options.mx.with_name("id2i").is_file()):
        parser.error(f"{options.mx}: expected the mx program, with id2i in the same folder")
    if options.records < 2000:
        parser.error("expected at least 2000 records")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program has its .pyc files
    say(f"{options.records:,} records; {os.cpu_count()} cores; {platform.platform()}; Python {sys.version.split()[0]}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.folder or Path(scratch)).resolve() / str(options.records)
        benchmark = Benchmark(folder, options.mx, options.records, 1 if options.quick else 3)
        benchmark.run(options.only or (QUICK_PARTS if options.quick else PARTS))


class Benchmark:
    def __init__(self, folder: Path, mx: Path, records: int, runs: int) -> None:
        self._folder, self._records, self._runs = folder, records, runs
        self._cisis, self._settings = Cisis(mx, folder), folder / "param.ini"
        if not self._settings.exists():
            make_catalogue.main(records, folder)
            self._cisis.make_master("bench")
            variants.write_changed(folder / "bench.mst", records, folder / "changed.id")
            self._cisis.make_master("changed")
            self._settings.write_text(SETTINGS)
        lines = (folder / "queries.tsv").read_text().splitlines()
        self._queries = [(kind, text) for kind, text in (line.split("\t") for line in lines)]

    def run(self, parts: tuple[str, ...]) -> None:
        building.install_master(self._folder, "bench")
        if {"build", "marc"}.intersection(parts) or not (self._folder / "bench.ifp").exists():
            build = self._build()
        seconds(building.index_command(self._settings))
        if "pages" in parts:
            self._pages()
        if "cgi" in parts:
            times = cgi_medians(self._settings, [text for kind, text in self._queries if kind == "word"])
            imports = 'python -c "import flask, whoosh.index"'
            table(
                ("A CGI request, with the warm process", times.warm * 1000, f"`{imports}`", times.imports * 1000, "ms"),
                ("A CGI request, without it", times.plain * 1000, "the same", times.imports * 1000, "ms"),
            )
        if "load" in parts:
            self._load()
        if "marc" in parts:
            self._marc(build)

    def _build(self) -> building.Build:
        runs = []
        for _ in range(self._runs):  # in turns, because a machine's speed drifts
            inversion, build = self._cisis.invert(), building.full_build(self._settings)
            unchanged, update = seconds(building.index_command(self._settings)), building.update_seconds(self._settings)
            runs.append((inversion, unchanged, update, *build))
        inversion, unchanged, update, *figures = map(median, zip(*runs, strict=True))
        build = building.Build(*figures)
        table(
            ("A full build", build.seconds, "`mx fullinv`", inversion, "s"),
            ("The index on disk", build.size, "CISIS's master and inverted files", self._cisis.size(), "MB"),
            ("`opac index` after 100 records changed", update, "a full build", build.seconds, "s"),
            ("`opac index` when nothing changed", unchanged, "a full build", build.seconds, "s"),
        )
        say(f"Peak memory of the build, all processes together: {build.peak:.0f} MB.")
        return build

    def _pages(self) -> None:
        compared = pages.compare_answers(self._folder / "index", self._cisis, self._queries)
        say(f"The same records as mx in all {compared} queries compared, of {len(self._queries)}.")
        medians = pages.page_medians(self._settings, self._cisis, self._queries)
        table(*((f"Page: {kind}", max(ours) * 1000, "`mx`", mx * 1000, "ms") for kind, (mx, *ours) in medians.items()))
        hard = pages.hard_pages(self._settings, self._queries, self._records)
        table(*((name, ours * 1000, "a `word` page", word * 1000, "ms") for name, ours, word in hard))

    def _load(self) -> None:
        load = measure_load(self._settings, self._queries, 15)
        say(
            f"Server: {load.alone:.0f} pages/s for 1 client, {load.together:.0f} for {CLIENTS} "
            f"({load.together / load.alone:.0%}); {load.errors} errors; "
            f"private memory {load.memory[0]:.1f} MB after 5 s, {load.memory[1]:.1f} MB after 15 s"
        )

    def _marc(self, isis: building.Build) -> None:
        settings = self._folder / "marc" / "param.ini"
        if not settings.exists():
            settings.parent.mkdir(exist_ok=True)
            variants.write_marc21(self._folder / "bench.mst", settings.with_name("bench.mrc"))
            settings.write_text(MARC_SETTINGS)
        build = building.full_build(settings)
        table(
            ("A full build from MARC 21", build.seconds, "one from the master file", isis.seconds, "s"),
            ("Its index on disk", build.size, "the master file's", isis.size, "MB"),
            ("Its peak memory", build.peak, "the master file's", isis.peak, "MB"),
        )


def table(*rows: Row) -> None:
    lines = [
        f"| {name} | {ours:.1f} {unit} | {other} | {theirs:.1f} {unit} | {ours / theirs:.2f} |"
        for name, ours, other, theirs, unit in rows
    ]
    say("| | isis-opac | Compared with | | Ratio |", "|---|--:|---|--:|--:|", *lines)


def say(*lines: str) -> None:
    print(*lines, sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
