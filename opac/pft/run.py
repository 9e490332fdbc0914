"""The state of one run of a format, and the data that the format can reach."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple, Protocol

from opac.pft.errors import RunError
from opac.pft.output import NO_WIDTH, Output
from opac.records.record import Record

MAX_STEPS = 1_000_000


class RecordLookup(Protocol):
    """A database, as `ref`, `l`, `npost`, `maxmfn` and `mstname` use it. Terms are passed as the format wrote them."""

    @property
    def name(self) -> str: ...

    @property
    def max_mfn(self) -> int:
        """The highest MFN in use."""

    def record(self, mfn: int) -> Record | None: ...

    def first_mfn(self, term: str) -> int:
        """Return the MFN of the first posting of the term's key, or 0."""

    def count_postings(self, term: str) -> int: ...


class Context(NamedTuple):
    """All that a format can see besides its record."""

    database: RecordLookup | None = None  # the database of the record
    databases: Callable[[str], RecordLookup | None] = lambda name: None  # finds another by name
    environment: Mapping[str, str] = {}  # what `getenv` sees; `putenv` writes to it only if it is an Environment
    html_tags: Collection[int] = ()  # fields of the record's own database that hold HTML
    files: Callable[[str], str] = lambda name: ""  # reads a file for `cat`


ALONE = Context()


class Environment(dict[str, str]):
    """Variables that `putenv` may change, so that the formats of one request share them."""


class GraphicMark(NamedTuple):
    """A graphic command, and how many parts of the output came before it."""

    position: int
    name: str
    values: tuple[str | float, ...]


class FormatRun(Output):
    __slots__ = (
        "by_tag",
        "context",
        "continued",
        "database",
        "marks",
        "more",
        "occurrence",
        "original",
        "record",
        "steps_left",
        "style",
        "to_the_end",
        "upper",
        "variables",
    )

    def __init__(self, record: Record, width: int, line_break: str, context: Context) -> None:
        Output.__init__(self, width, line_break)
        self.context = context
        self.database = context.database
        self.original = self.record = record
        self.by_tag = record.by_tag
        self.style = "p"
        self.upper = False
        self.variables: dict[str, str | float] = {}
        self.steps_left = MAX_STEPS
        self.marks: list[GraphicMark] | None = None  # None wherever graphic commands have no effect
        # The pass of a repeatable group (0 outside one), and the three reasons to repeat: see `Compiler.group`.
        self.occurrence = 0
        self.more = self.to_the_end = self.continued = False

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise RunError(f"the format takes more than {MAX_STEPS} steps for one record; does a loop never end?")

    def switch_to(self, record: Record) -> None:
        self.record = record
        self.by_tag = record.by_tag

    def capture(self, step: "Step") -> list[str]:
        """Run `step`, and return what it writes instead of adding that to the output."""
        outer = self.parts, self.column, self.width, self.marks
        parts: list[str] = []
        self.parts, self.column, self.width, self.marks = parts, 1, NO_WIDTH, None
        try:
            step(self)
        except Break:  # as in CISIS, what was written so far stays in the output
            outer[0].extend(parts)
            raise
        finally:
            self.parts, self.column, self.width, self.marks = outer
        return parts


class Break(Exception):
    """Raised by `break`. The enclosing group catches it, or else the format."""


Step = Callable[[FormatRun], None]
