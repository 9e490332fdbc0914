"""Compile a format, and run it on records."""

import re
from functools import cached_property
from pathlib import Path

from opac.pft import graphics, nodes, proc, shortcuts, taint
from opac.pft.check import refused_calls
from opac.pft.compiler import Compiler, with_html
from opac.pft.errors import Place, RunError
from opac.pft.includes import Resolver, folder_resolver
from opac.pft.lexer import tokenize
from opac.pft.modes import CAPITALS, UpperCase
from opac.pft.parser import parse
from opac.pft.run import ALONE, Break, Context, FormatRun, Step
from opac.pft.taint import Origin
from opac.records.record import Record

_MARKUP = re.compile(r"<[A-Za-z!/]|&#?\w+;")
_NO_LINKS = graphics.LinkUrls()


class Format:
    """A format in the CDS/ISIS formatting language. It never changes, so threads can share it.

    `name`, `line` and `column` say where the source stands, for error messages. `@` includes are read from
    `include_dir` in `encoding`, unless a `resolver` is given. `capitals` is the table of the upper-case modes.
    `cat()` is refused unless allowed, and then reads through the context's `files`.
    """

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
        allow_cat: bool = False,
    ) -> None:
        self.source, self._start = source, Place(name, line, column)
        self._capitals = capitals
        self._tree = parse(tokenize(source, self._start, resolver or folder_resolver(include_dir, encoding)))
        if refusal := next(refused_calls(self._tree, allow_cat), None):
            raise refusal
        self.tags = frozenset(selector.tag for selector in nodes.selectors(self._tree))
        self._needs_a_field = shortcuts.needs_a_field(self._tree)
        self._direct = shortcuts.direct(self._tree)

    def render(self, record: Record, width: int = 0, *, context: Context = ALONE) -> str:
        """Return the plain text that CISIS gives. A width of 0 does not wrap lines."""
        return self.render_and_edit(record, context, width)[0]

    def render_and_edit(self, record: Record, context: Context = ALONE, width: int = 0) -> tuple[str, Record]:
        """Return the plain text, and the record after the format's `proc` commands."""
        if self._needs_a_field and record.by_tag.keys().isdisjoint(self.tags):
            return "", record
        run = FormatRun(record, width, "\n", context)
        self._execute(self._plain, run)
        return "".join(run.parts), run.record

    def lines(self, record: Record) -> list[str]:
        """Return the lines of the output that are not blank, stripped."""
        text = (self._direct(record.by_tag) if self._direct else self.render_and_edit(record)[0]).strip()
        if "\n" in text:
            return [*filter(None, map(str.strip, text.split("\n")))]
        return [text] if text else []

    def trace(self, record: Record, *, context: Context = ALONE) -> str:
        """Return the same text as `render`, with the origin of each character: see `opac.pft.taint`."""
        run = _traced_run(record, context)
        self._execute(self._traced, run)
        return taint.join(run.parts)

    def edit(self, record: Record, *, context: Context = ALONE) -> Record:
        """Run the format's output as `proc` commands, and return the changed record. Text keeps its origins."""
        run = _traced_run(record, context)
        self._execute(self._traced, run)
        self._execute(lambda run: run.switch_to(proc.edit(run.record, taint.join(run.parts), run.spend)), run)
        return run.record

    def render_html(self, record: Record, *, context: Context = ALONE, links: graphics.LinkUrls = _NO_LINKS) -> str:
        """Return HTML, with record text escaped. A desktop format keeps its line breaks and spaces."""
        if not self.is_desktop:
            return taint.to_html(self.trace(record, context=context))
        run = _traced_run(record, context)
        run.marks = []
        self._execute(self._with_graphics, run)
        return graphics.to_html(run.parts, run.marks, links)

    @cached_property
    def is_desktop(self) -> bool:
        """True if the format was written for DOS or WinISIS: it has graphic commands, or no HTML in its literals."""
        return not self._has_markup or any(isinstance(node, nodes.Graphic) for node in nodes.walk(self._tree))

    @cached_property
    def _has_markup(self) -> bool:
        return any(map(_MARKUP.search, nodes.literals(self._tree)))

    # Each variant is compiled when first used, because a format seldom needs more than one.

    @cached_property
    def _plain(self) -> Step:
        return Compiler(self._capitals).step(self._tree)

    @cached_property
    def _traced(self) -> Step:
        return Compiler(self._capitals, lambda text: taint.mark(text, Origin.MARKUP)).step(self._tree)

    @cached_property
    def _with_graphics(self) -> Step:
        origin = Origin.MARKUP if self._has_markup else Origin.RECORD
        return Compiler(self._capitals, lambda text: taint.mark(graphics.without_rtf(text), origin)).step(self._tree)

    def _execute(self, step: Step, run: FormatRun) -> None:
        try:
            step(run)
        except Break:
            pass
        except RunError as error:
            raise error.at(self._start, run.original.mfn) from None


def _traced_run(record: Record, context: Context) -> FormatRun:
    return FormatRun(with_html(record, context.html_tags), 0, taint.mark("\n", Origin.MARKUP), context)
