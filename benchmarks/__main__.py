"""Build a synthetic catalogue, measure isis-opac and CISIS on it in one run, and print the figures as Markdown."""

import argparse
import os
import platform
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks import make_catalogue, pages
from benchmarks.cisis import Cisis
from benchmarks.load import CLIENTS, measure_load
from benchmarks.processes import MB, seconds, seconds_and_peak

SETTINGS = """\
[opac]
index = index

[database main]
path = bench.mst

[library centrale]
expression = 10$/(2)

[library medicale]
expression = 20$/(2)
"""
PARTS = ("build", "pages", "cgi", "load")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--mx", type=Path, required=True, help="CISIS's mx (16/60 keys), with id2i beside it")
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--folder", type=Path, help="keep the catalogue here, and use it again if it is there")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    if not (options.mx.is_file() and options.mx.with_name("id2i").is_file()):
        parser.error(f"{options.mx}: expected the mx program, with id2i in the same folder")
    with tempfile.TemporaryDirectory() as scratch:
        run((options.folder or Path(scratch)).resolve() / str(options.records), options)


def run(folder: Path, options: argparse.Namespace) -> None:
    cisis, settings = Cisis(options.mx, folder), folder / "param.ini"
    if not settings.exists():
        make_catalogue.main(options.records, folder)
        cisis.make_master()
        settings.write_text(SETTINGS)
    lines = (folder / "queries.tsv").read_text().splitlines()
    queries = [(kind, text) for kind, text in (line.split("\t") for line in lines)]
    say(f"{options.records:,} records; {os.cpu_count()} cores; {platform.platform()}; Python {sys.version.split()[0]}")
    index = [sys.executable, "-m", "opac", "index", str(settings)]
    if "build" in options.only or not (folder / "bench.ifp").exists():
        shutil.rmtree(folder / "index", ignore_errors=True)
        theirs, (ours, peak) = cisis.invert(), seconds_and_peak(index)
        size = sum(path.stat().st_size for path in (folder / "index").rglob("*")) / MB
        say(f"Build: {ours:.1f} s, {ours / theirs:.2f} of mx ({theirs:.1f} s); peak {peak:.0f} MB; index {size:.0f} MB")
    say(f"`opac index` again: {seconds(index):.2f} s")
    if "pages" in options.only:
        report_pages(settings, cisis, queries, options.records)
    if "cgi" in options.only:
        ours, floor = pages.cgi_medians(settings, queries)
        say(f"CGI request: {ours * 1000:.0f} ms, {ours / floor:.2f} times the imports ({floor * 1000:.0f} ms)")
    if "load" in options.only:
        load = measure_load(settings, queries, 30)
        say(
            f"Server: {load.alone:.0f} pages/s for 1 client, {load.together:.0f} for {CLIENTS} "
            f"({load.together / load.alone:.0%}); {load.errors} errors; "
            f"private memory {load.memory[0]:.1f} MB after 10 s, {load.memory[1]:.1f} MB after 30 s"
        )


def report_pages(settings: Path, cisis: Cisis, queries: pages.Queries, records: int) -> None:
    compared = pages.compare_answers(settings.parent / "index", cisis, queries)
    say(f"The same records as mx in all {compared} queries compared, of {len(queries)}.")
    medians = pages.page_medians(settings, cisis, queries)
    rows = [
        f"| {kind} | {theirs * 1000:.1f} | {row * 1000:.1f} | {expert * 1000:.1f} | {max(row, expert) / theirs:.2f} |"
        for kind, (theirs, row, expert) in medians.items()
    ]
    say("| Query | mx, ms | In a row, ms | In the expert box, ms | Slower / mx |", "|---|--:|--:|--:|--:|", *rows)
    word = min(medians["word"][1:])
    rows = [
        f"| {name} | {worst * 1000:.1f} | {worst / word:.1f} |"
        for name, worst in pages.worst_pages(settings, queries, records)
    ]
    say("| Request | ms | Times a `word` page |", "|---|--:|--:|", *rows)


def say(*lines: str) -> None:
    print(*lines, sep="\n", end="\n\n", flush=True)


if __name__ == "__main__":
    main()
