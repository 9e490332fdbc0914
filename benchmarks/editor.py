"""Time the editor on a large UNIMARC file: `python -m benchmarks.editor [RECORDS]`."""

import html
import random
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from werkzeug.datastructures import MultiDict

from opac.editor.app import create_editor
from opac.editor.editor import Editor
from opac.records import iso2709
from opac.settings import load_settings

SAVES = 20


def invented_record(number: int, chance: random.Random) -> bytes:
    def words(count: int) -> str:
        return " ".join("".join(chance.choices("aeéioubcdlmnprst", k=7)) for _ in range(count))

    fields = {
        "001": str(number),
        "100": "  $a20200101d1999    u  y0frey50      ba",
        "200": f"1 $a{words(6)}$f{words(2)}",
        "210": f"  $aDakar$c{words(1)}$d1999",
        "330": f"  $a{words(70)}",
        "606": f"  $a{words(1)}",
        "700": f" 1$a{words(1)}$b{words(1)}",
    }
    encoded = [(tag.encode(), text.replace("$", "\x1f").encode()) for tag, text in fields.items()]
    return iso2709.assemble(b"00000nam  2200000   450 ", encoded, b"\x1e", b"\x1d")


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def main(count: int) -> None:
    chance = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "books.mrc")
        path.write_bytes(b"".join(invented_record(number, chance) for number in range(1, count + 1)))
        settings, start = load_settings(path), time.perf_counter()
        editor = Editor(settings.databases[0])
        client = create_editor(editor, settings).test_client()
        print(f"{count:,} records, {path.stat().st_size / 1e6:.0f} MB; opened in {time.perf_counter() - start:.2f} s")
        for name, url in (("list", "/"), ("search", "/?q=dakar+abe"), ("worksheet", "/new")):
            first, again = (seconds(lambda url=url: client.get(url)) for _ in range(2))  # type: ignore[misc]
            print(f"{name}: {first:.2f} s at first, then {again:.2f} s")

        def timed_save(key: str) -> float:
            page = client.get(f"/record/{key}/edit").text
            inputs = re.findall(r'<input(?: type="hidden")? name="([^"]+)" value="([^"]*)"', page)
            inputs += re.findall(r'<textarea name="([^"]+)"[^>]*>([^<]*)', page)
            form = MultiDict([(name, html.unescape(value).replace("Dakar", "Thiès")) for name, value in inputs])
            return seconds(lambda: client.post("/worksheet", data=form, follow_redirects=True))

        times = [timed_save(key) for key in chance.sample(list(editor.file.entries), SAVES)]
        if path.read_bytes().count("Thiès".encode()) != SAVES:
            sys.exit("Some records were not saved.")
        print(f"save: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 20_000)
