"""A compiled format, and the ways to run it."""

from collections.abc import Callable, Iterable
from functools import cached_property
from pathlib import Path

from opac.pft import nodes, origins, shortcuts
from opac.pft.compiler import Compiler, with_html
from opac.pft.errors import Fault, FormatError, Place
from opac.pft.includes import Resolver, folder_resolver
from opac.pft.lexer import tokenize
from opac.pft.modes import CAPITALS, UpperCase
from opac.pft.parser import parse
from opac.pft.refusals import foreseen_faults, refused_calls
from opac.pft.run import Break, Context, Run, Step
from opac.records.record import Record

_ALONE = Context()


class Format:
    """A format in the CDS/ISIS formatting language. It never changes, so threads can share it."""

    def __init__(
        self,
        source: str,
        include_dir: str | Path | None = None,
        *,
        name: str = "format",
        line: int = 1,
        column: int = 1,
        encoding: str | None = None,
        resolver: Resolver | None = None,
        capitals: UpperCase = CAPITALS,
    ) -> None:
        self._start = Place(name, line, column)
        self._capitals = capitals
        resolver = resolver or folder_resolver(None if include_dir is None else Path(include_dir), encoding)
        self._tree = parse(tokenize(source, self._start, resolver))
        for refusal in refused_calls(self._tree):
            raise refusal
        self.tags = frozenset(selector.tag for selector in nodes.selectors(self._tree))
        self._needs_a_field = shortcuts.needs_a_field(self._tree)
        self._direct = shortcuts.direct(self._tree)

    def render(self, record: Record, width: int = 0, *, context: Context = _ALONE) -> str:
        """The plain text that CISIS gives. Width 0 does not wrap."""
        if self._needs_a_field and record.by_tag.keys().isdisjoint(self.tags):
            return ""
        return "".join(self._run(self._plain, Run(record, width, "\n", context)))

    def lines(self, record: Record) -> list[str]:
        """The lines of the output that are not blank, stripped."""
        text = (self._direct(record.by_tag) if self._direct else self.render(record)).strip()
        if "\n" in text:
            return [*filter(None, map(str.strip, text.split("\n")))]
        return [text] if text else []

    @cached_property
    def _plain(self) -> Step:
        return Compiler(self._capitals).step(self._tree)

    def _run(self, step: Step, run: Run) -> list[str]:
        try:
            step(run)
        except Break:
            pass
        except Fault as fault:
            raise FormatError(self._start, f"{fault} (MFN {run.original.mfn})") from None
        return run.parts
