"""Run CISIS's programs `mx` and `id2i`."""

import subprocess
import unicodedata
from pathlib import Path

from benchmarks.processes import MB, seconds

_TABLES = ("uctab=upper.tab", "actab=letters.tab")
_REFERENCE = "pft=mfn,x1,v12[1],x1,v10,x1,v13,x1,v105,x1,v104,x1,v14,x1,v106,x1,v54,x1,v17+|; |/"


class Cisis:
    def __init__(self, mx: Path, folder: Path) -> None:
        self._mx, self._folder = str(mx.resolve()), folder

    def make_master(self, name: str) -> None:
        seconds([Path(self._mx).with_name("id2i"), f"{name}.id", f"create={name}"], self._folder)

    def size(self) -> float:
        """Return the size of the master and inverted files together, in MB."""
        suffixes = ("mst", "xrf", "cnt", "ifp", "l01", "l02", "n01", "n02")
        return sum((self._folder / f"bench.{suffix}").stat().st_size for suffix in suffixes) / MB

    def invert(self) -> float:
        """Time a full inversion, with tables that fold accents and keep digits, as our keys do."""
        upper = [unicodedata.normalize("NFD", chr(code).upper())[0] for code in range(256)]
        self._write_table("upper.tab", [ord(one) if one.isascii() else code for code, one in enumerate(upper)])
        self._write_table("letters.tab", [code for code in range(256) if chr(code).isalnum()])
        command = [self._mx, "bench", *_TABLES, "fst=@bench.fst", "stw=@bench.stw", "fullinv=bench", "-all", "now"]
        return seconds(command, self._folder)

    def mfns(self, expression: str) -> list[int]:
        command = [self._mx, "bench", *_TABLES, "btell=0", f"bool={expression}", "pft=mfn/", "now"]
        return [int(line) for line in subprocess.check_output(command, cwd=self._folder).split()]

    def page(self, expression: str) -> float:
        """Time the process that prints the first ten hits."""
        return seconds([self._mx, "bench", *_TABLES, f"bool={expression}", _REFERENCE, "count=10", "now"], self._folder)

    def _write_table(self, name: str, codes: list[int]) -> None:
        lines = (" ".join(f"{code:03}" for code in codes[at : at + 32]) for at in range(0, len(codes), 32))
        (self._folder / name).write_text("".join(f"{line}\n" for line in lines))
