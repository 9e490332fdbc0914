"""A compiled format, and the ways to run it."""

import re
from functools import cached_property
from pathlib import Path

from opac.pft import graphics, nodes, proc, shortcuts, taint
from opac.pft.compiler import Compiler, with_html
from opac.pft.errors import Fault, Place
from opac.pft.includes import Resolver, folder_resolver
from opac.pft.lexer import tokenize
from opac.pft.modes import CAPITALS, UpperCase
from opac.pft.parser import parse
from opac.pft.refusals import refused_calls
from opac.pft.run import ALONE, Break, Context, Run, Step
from opac.pft.taint import Origin
from opac.records.record import Record

_MARKUP = re.compile(r"<[A-Za-z!/]|&#?\w+;")
_NO_LINKS = graphics.Links()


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
        """The plain text that CISIS gives. Width 0 does not wrap."""
        return self.render_and_edit(record, context, width)[0]

    def render_and_edit(self, record: Record, context: Context = ALONE, width: int = 0) -> tuple[str, Record]:
        """The plain text, and the record as the format's `proc` commands leave it."""
        if self._needs_a_field and record.by_tag.keys().isdisjoint(self.tags):
            return "", record
        run = Run(record, width, "\n", context)
        self._execute(self._plain, run)
        return "".join(run.parts), run.record

    def lines(self, record: Record) -> list[str]:
        """The lines of the output that are not blank, stripped."""
        text = (self._direct(record.by_tag) if self._direct else self.render_and_edit(record)[0]).strip()
        if "\n" in text:
            return [*filter(None, map(str.strip, text.split("\n")))]
        return [text] if text else []

    def trace(self, record: Record, *, context: Context = ALONE) -> str:
        """The same text as `render`, unescaped, with the origin of each character: see `origins`."""
        run = _traced_run(record, context)
        self._execute(self._traced, run)
        return taint.join(run.parts)

    def edit(self, record: Record, *, context: Context = ALONE) -> Record:
        """The record after the `proc` commands that this format writes, with origins kept."""
        run = _traced_run(record, context)
        self._execute(self._traced, run)
        self._execute(lambda run: run.switch_to(proc.edit(run.record, taint.join(run.parts), run.spend)), run)
        return run.record

    def render_html(self, record: Record, *, context: Context = ALONE, links: graphics.Links = _NO_LINKS) -> str:
        """A fragment of a page, with record text escaped. A desktop format keeps its line breaks and blanks."""
        if not self.is_desktop:
            return taint.to_html(self.trace(record, context=context))
        run = _traced_run(record, context)
        run.marks = []
        self._execute(self._painted, run)
        return graphics.paint(run.parts, run.marks, links)

    @cached_property
    def is_desktop(self) -> bool:
        """Whether it was written for DOS or WinISIS: it has graphic commands, or no markup in its literals."""
        return not self._has_markup or any(isinstance(node, nodes.Graphic) for node in nodes.walk(self._tree))

    @cached_property
    def _has_markup(self) -> bool:
        return any(map(_MARKUP.search, nodes.literals(self._tree)))

    # Each form is compiled when first used, since a format is seldom run in more than one.

    @cached_property
    def _plain(self) -> Step:
        return Compiler(self._capitals).step(self._tree)

    @cached_property
    def _traced(self) -> Step:
        return Compiler(self._capitals, lambda text: taint.mark(text, Origin.MARKUP)).step(self._tree)

    @cached_property
    def _painted(self) -> Step:
        origin = Origin.MARKUP if self._has_markup else Origin.RECORD
        return Compiler(self._capitals, lambda text: taint.mark(graphics.without_rtf(text), origin)).step(self._tree)

    def _execute(self, step: Step, run: Run) -> None:
        try:
            step(run)
        except Break:
            pass
        except Fault as fault:
            raise fault.at(self._start, run.original.mfn) from None


def _traced_run(record: Record, context: Context) -> Run:
    return Run(with_html(record, context.html_tags), 0, taint.mark("\n", Origin.MARKUP), context)
