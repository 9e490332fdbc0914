"""Run one request in the order of WWWISIS: parameters, form, `cgi=`, prolog, records, epilog."""

import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from opac import __version__
from opac.expression import ExpressionError
from opac.index.keyspaces import FstSpace
from opac.index.lookups import Lookups
from opac.pft import taint
from opac.pft.errors import FormatError, Place, RunError
from opac.pft.format import Format
from opac.pft.functions import FUNCTIONS
from opac.pft.modes import ACCENTED_CAPITALS, CAPITALS, UpperCase
from opac.pft.run import Context, Environment
from opac.pft.taint import Origin
from opac.records.record import Field, Record
from opac.wwwisis import errors, listing
from opac.wwwisis.application import Application
from opac.wwwisis.errors import ApplicationError, too_large, unreadable, value_refused, write_refused
from opac.wwwisis.files import MissingFile, find_or_none, untainted
from opac.wwwisis.form import Form, Pairs, read_form
from opac.wwwisis.gizmos import PageGizmo
from opac.wwwisis.listing import ListedRecord, RecordList
from opac.wwwisis.pages import can_be_inserted
from opac.wwwisis.parameters import Parameter, Parameters, read_output, tags_in

MAX_PAGE = 16_000_000  # characters
MAX_SECONDS = 20
KEYS_PER_RECORD, COUNTED_PER_RECORD = 10, 50  # multiples of `max_records`, since these cost less than showing a record

_SYNTAX_ERROR = {"format": "99", "search": "2"}  # the numbers that CISIS gives them


class Transaction:
    """One request. After `run`, `output` is the page with its origins, and `failure` is the error, if any."""

    def __init__(self, application: Application, variables: Environment) -> None:
        self._application, self._variables = application, variables
        self._max_records = application.settings.max_records
        self._deadline = time.monotonic() + MAX_SECONDS
        self.parameters = Parameters()
        self.failure: ApplicationError | None = None
        self.damaged: dict[str, str] = {}  # the side databases that could not be read, each with the cause
        self._files = application.files(None)
        self._form = Form([], frozenset())
        self._formats: dict[str, Format] = {}
        self._others: dict[str, Lookups | None] = {}
        self._database: Lookups | None = None
        self._parts: list[str] = []
        self._size = 0
        self._code = errors.SUCCESS
        self._process: dict[int, list[str]] = {}
        self._report = {1231: "0", 1234: "0", 1301: f"isis-opac {__version__}"}  # for the epilog alone
        self._previous_mfn = 0

    @property
    def output(self) -> str:
        return taint.join(self._parts)

    def run(self, entries: list[Path], pairs: Pairs) -> None:
        self._add(line for path in entries for line in self._application.parameter_file(path))
        try:
            self._read_form(pairs)
            if not self._answer():
                return
        except ApplicationError as failure:
            if failure.code in (errors.NO_DATABASE_FILE, errors.NO_PARAMETER_FILE):
                raise
            self.failure, self._code = failure, failure.code
            self._process.pop(self.parameters.tag("tdb"), None)  # it may be a path of the server
        self._epilog()

    def _add(self, parameters: Iterable[Parameter]) -> None:
        # One at a time, so that a line is refused before the file that it names is opened.
        for parameter in self._application.with_nested_files(parameters):
            self.parameters.extend([parameter])
        self._files = self._application.files(self.parameters.last("cipar"))
        self._others.clear()

    def _read_form(self, pairs: Pairs) -> None:
        if cgi := self.parameters.last("cgi"):
            self._form = read_form(pairs, self.parameters, self._variables)
            self._compile("cgi")
            self._add(read_output(self._trace("cgi", self._form.fields), str(cgi)))

    def _answer(self) -> bool:
        """Write the prolog and the records. Return True if the epilog should follow."""
        parameters = self.parameters
        if not any(name in parameters for name in ("pft", "pftgen", "pfttag")):
            raise ApplicationError(errors.NO_PFT, "no parameter file gives pft=")
        database = parameters.last("db")
        if not database or not database.value:
            raise ApplicationError(errors.NO_DB, "no parameter file gives db=")
        self._open(database)
        self._compile("prolog", "epilog")
        try:
            self._compile("pft", "proc", "freq", "freqs", "freqv", "stop", "quitpft", "pftgen")
        except ApplicationError as failure:
            if failure.code == errors.BAD_FORMAT:
                self._write(self._trace("prolog", self._form.fields))
            raise
        self._write(self._trace("prolog", self._form.fields))
        if generator := parameters.last("pftgen"):
            self._formats["pft"] = self._format(
                generator._replace(value=self._trace("pftgen", self._form.fields)), True
            )
        if not any(name in parameters for name in ("bool", "from", "to", "k1")):
            return False
        self._describe_request()
        return self._show(self._rows())

    def _open(self, parameter: Parameter) -> None:
        try:
            self._database = self._application.database(self._files.chosen_database(parameter.value))
        except MissingFile as error:
            raise ApplicationError(errors.NO_DATABASE_FILE, f"{parameter} {error}") from None
        if damage := self._database.indexed.about.get("damage"):
            raise unreadable(self._database.name, damage)
        # A form must not add to the record's own fields.
        forged = self._form.chosen_tags.intersection(self._database.indexed.about["tags"])
        kept = [(tag, text) for tag, text in self._form.fields if tag not in forged or not taint.from_visitor(text)]
        self._form = self._form._replace(fields=kept)

    def _compile(self, *names: str) -> None:
        for name in names:
            if parameter := self.parameters.last(name):
                self._formats[name] = self._format(parameter)

    def _format(self, parameter: Parameter, inline: bool = False) -> Format:
        make = self._application.compiled if inline else self._application.format
        try:
            return make(parameter, self._files, self._capitals(parameter.name))
        except FormatError as error:
            if error.refused:
                raise write_refused(error.refused, str(error)) from None
            place = f"line {error.place.line}, column {error.place.column}"
            self._report |= {1231: _SYNTAX_ERROR["format"], 1232: place}
            raise ApplicationError(
                errors.BAD_CGI if parameter.name == "cgi" else errors.BAD_FORMAT, str(error)
            ) from None

    def _capitals(self, name: str) -> UpperCase:
        if name == "cgi":  # keep accents: the search folds its terms by the database's table, which may keep Ñ
            return ACCENTED_CAPITALS
        keys = self._database.indexed.own_keys if self._database and "uctab" in self.parameters else None
        return (keys and keys.normalizer.table) or CAPITALS

    def _describe_request(self) -> None:
        """Fill the process fields that repeat the request's parameters."""
        parameters = self.parameters
        bounds = ("h1", "h2") if "bool" in parameters else ("from", "to")
        given = {"tt1": bounds[0], "tt2": bounds[1], "tbo": "bool", "tui": "user", "tpa": "pass", "tdb": "db"}
        self._process |= {parameters.tag(move): [parameters.text(name)] for move, name in given.items()}
        self._process |= {1082: [str(parameters.number("step", 1))], 1083: [str(parameters.number("count"))]}
        self._process[parameters.tag("ttt")] = ["0"]
        if tag := parameters.number("tnq", 0):
            pieces = taint.split(parameters.text("bool"), '"')
            entity = taint.mark("&quot;", Origin.MARKUP)
            self._process[tag] = [taint.join([part for piece in pieces for part in (entity, piece)][1:])]

    def _rows(self) -> Iterator[ListedRecord]:
        if "freq" in self.parameters:
            yield from self._sorted_hits() or self._frequencies()
        else:
            yield from self._records(self._selections(self._max_records, self.parameters))
        if "k1" in self.parameters:
            yield from self._keys()

    @property
    def _is_sorted_list(self) -> bool:
        """True if hits are sorted the usual way: `freq=` writes a key and the MFN, and `pft=ref(…)` shows them."""
        pft = self._formats.get("pft")
        return "freq" in self.parameters and bool(pft and re.match(r"(?i)[\s,]*ref\b", pft.source))

    def _sorted_hits(self) -> Iterator[ListedRecord] | None:
        """Sort all the hits, and return the page's. Return None if they are too many, or do not give a line each."""
        if not self._is_sorted_list or "bool" not in self.parameters:
            return None
        selections = self._selections(self._max_records * COUNTED_PER_RECORD, Parameters())
        if len(selections) != 1 or len(selections[0].documents) < selections[0].total:
            return None
        lines, total = self._counted_lines(selections), selections[0].total
        if len(lines) != total:
            return None
        page = listing.page_positions(total, self.parameters, self._max_records)
        rows = (ListedRecord(Record(0, lines[at - 1]), at, len(page) - shown, total) for shown, at in enumerate(page))
        return self._with_form(rows, total)

    def _frequencies(self) -> Iterator[ListedRecord]:
        most = self._max_records * COUNTED_PER_RECORD
        selections = self._selections(most + 1, self.parameters)
        if sum(len(selection.documents) for selection in selections) > most:
            raise too_large(f"freq= would count more than {most} records; raise 'max_records =' to allow more")
        lines = self._counted_lines(selections)[: self._max_records * KEYS_PER_RECORD]
        return self._with_form(listing.numbered(lines), selections[0].total if selections else 0)

    def _counted_lines(self, selections: list[RecordList]) -> list[list[Field]]:
        outputs = (
            (self._counted(self._on_row("freq", row)), FUNCTIONS["val"](self._on_row("freqv", row) or "1"))
            for row in self._records(selections)
        )
        lines = listing.frequencies(outputs, self.parameters)
        return sorted(lines, key=lambda fields: self._counted(self._trace("freqs", fields)))

    def _selections(self, most: int, paging: Parameters) -> list[RecordList]:
        """Return the hits of `bool=` that `paging` chooses, and the range of `from=` and `to=`. WWWISIS lists both."""
        assert self._database
        selections = []
        if "bool" in self.parameters:
            expression = self.parameters.text("bool")
            try:
                hits, terms = listing.search(self._own_keys, expression)
            except ExpressionError as error:
                self._code = errors.BAD_EXPRESSION
                self._report |= {1234: _SYNTAX_ERROR["search"], 1235: str(error.position + 1)}
                return []
            origin = Origin.VISITOR if taint.from_visitor(expression) else Origin.RECORD
            self._process[1022] = [taint.mark(term, origin) for term in terms]
            self._code = errors.SUCCESS if hits else errors.NO_HITS
            selections.append(listing.hits(self._database.catalog, hits, paging, most))
        if "from" in self.parameters or "to" in self.parameters:
            selections.append(listing.mfn_range(self._database, self.parameters, most))
        if selections:
            self._process[self.parameters.tag("ttt")] = [str(selections[0].total)]
        return selections

    @property
    def _own_keys(self) -> FstSpace:
        assert self._database
        if not (keys := self._database.indexed.own_keys):
            name = self._database.name
            message = (
                f"{name} cannot be searched, because it has no {name}.fst; name its FST with 'fst =' under [wwwisis]"
            )
            raise ApplicationError(errors.NO_DATABASE_FILE, message)
        return keys

    def _records(self, selections: list[RecordList]) -> Iterator[ListedRecord]:
        for row in (row for selection in selections for row in selection.rows()):
            yield row._replace(record=self._prepared(row.record))

    def _prepared(self, record: Record) -> Record:
        """Apply the gizmos, add the form's fields, and run `proc=`."""
        record = Record(record.mfn, [*self._translated(record.fields), *self._form.fields])
        proc = self._formats.get("proc")
        return proc.edit(record, context=self._context(record)) if proc else record

    def _keys(self) -> Iterator[ListedRecord]:
        assert self._database
        parameters = self.parameters
        passes = listing.dictionary(
            self._database.catalog, self._own_keys, parameters, self._max_records * KEYS_PER_RECORD
        )
        passes = list(map(self._translated, passes))
        self._process[parameters.tag("ttt")] = [str(len(passes))]
        yield from self._with_form(listing.numbered(passes), len(passes))
        for move, fields in zip(("tt1", "tt2"), passes[:1] + passes[-1:], strict=False):
            self._process[parameters.tag(move)] = [fields[0][1]]
        if "notermtail" not in parameters:
            yield ListedRecord(Record(0, self._form.fields), len(passes) + 1, 0, len(passes))

    def _with_form(self, rows: Iterable[ListedRecord], total: int) -> Iterator[ListedRecord]:
        for row in rows:
            form = Record(0, self._form.fields).without(row.record.by_tag)
            yield row._replace(record=Record(0, [*row.record.fields, *form.fields]), total=total)

    def _translated(self, fields: Iterable[Field]) -> list[Field]:
        for gizmo, tags in self._gizmos:
            fields = [(tag, gizmo.apply(text) if not tags or tag in tags else text) for tag, text in fields]
        return list(fields)

    @cached_property
    def _gizmos(self) -> list[tuple[PageGizmo, frozenset[int]]]:
        assert self._database
        gizmos, code_page = [], self._database.indexed.about["encoding"] or "utf-8"
        for parameter in self.parameters.all("gizmo"):
            name, _, tags = parameter.value.partition(",")
            if not name:
                continue
            try:
                gizmo = self._application.gizmo(self._files.chosen_database(parameter.value[: len(name)]), code_page)
            except MissingFile as error:
                raise ApplicationError(errors.NO_DATABASE_FILE, f"{parameter} {error}") from None
            gizmos.append((gizmo, tags_in(tags)))
            code_page = code_page if tags else gizmo.output_code_page
        return gizmos

    def _show(self, rows: Iterable[ListedRecord]) -> bool:
        """Write the records. Return False if `stop=` ended the page, so that no epilog follows."""
        for row in rows:
            if final_text := self._on_row("stop", row):
                self._write(final_text)
                return False
            if self._on_row("quitpft", row):
                break
            self._write(self._on_row("pft", row))
            self._previous_mfn = row.record.mfn
        return True

    def _on_row(self, name: str, row: ListedRecord) -> str:
        tag = self.parameters.tag
        format = (name == "pft" and self._format_in_field(row.record)) or self._formats.get(name)
        if not format:
            return ""
        numbers = {"tpo": row.position, "ttt": row.total, "trp": row.remaining, "tpm": self._previous_mfn}
        process = self._process | {tag(move): [str(number)] for move, number in numbers.items()}

        def with_process_fields(record: Record) -> Record:
            return Record(record.mfn, [*record.fields, *_fields(process)])

        context = self._context(row.record)
        if name == "pft" and self._database and self._is_sorted_list:
            # The format inside `ref` was written for unsorted hits, so it gets the same fields as they do.
            own = listing.EditedLookups(self._database, lambda record: with_process_fields(self._prepared(record)))
            context = context._replace(
                database=own,
                databases=lambda name: own if self._is_own(name) else self._other_database(name),
                html_tags=self._application.settings.html,
            )
        return format.trace(with_process_fields(row.record), context=context)

    def _format_in_field(self, record: Record) -> Format | None:
        tag = self.parameters.number("pfttag", 0)
        if not tag or tag not in record.by_tag:
            return None
        return self._format(Parameter("pfttag", taint.join(record.by_tag[tag]), Place(f"field {tag}", 1, 1)), True)

    def _epilog(self) -> None:
        with suppress(ApplicationError):  # only the first error is reported
            self._compile("epilog")
        if not self.failure:
            sources = {1061: "cgi", 1071: "pft", 1078: "epilog"}
            self._report |= {tag: self._formats[name].source for tag, name in sources.items() if name in self._formats}
        fields = [*self._form.fields, *_fields(self._process), (1091, str(self._code)), *self._report.items()]
        self._write(self._trace("epilog", fields))

    def _trace(self, name: str, fields: list[Field]) -> str:
        record, format = Record(0, fields), self._formats.get(name)
        return format.trace(record, context=self._context(record)) if format else ""

    def _write(self, text: str) -> None:
        self._parts.append(self._counted(text))

    def _counted(self, text: str) -> str:
        """Count the text towards the limits on a page's size and time, and return it."""
        self._size += len(text)
        if self._size > MAX_PAGE or time.monotonic() > self._deadline:
            raise too_large(f"the page takes more than {MAX_PAGE} characters or {MAX_SECONDS} seconds")
        return text

    def _context(self, record: Record) -> Context:
        html = self._application.settings.html if record.mfn else ()
        return Context(self._database, self._other_database, self._variables, html, self._inserted_file)

    def _is_own(self, name: str) -> bool:
        return bool(self._database and name in (self.parameters.text("db"), self._database.name))

    def _other_database(self, name: str) -> Lookups | None:
        if self._is_own(name):
            return self._database
        # A name that a visitor sent must not reuse what was found for the same name written by the library.
        key = untainted(name) if taint.is_markup(name) else f"\0{name}"
        if key not in self._others:
            master = find_or_none(self._files.chosen_database, name)
            self._others[key] = other = self._application.database(master) if master else None
            if other and (damage := other.indexed.about.get("damage")):
                self.damaged[other.name] = damage
        return self._others[key]

    def _inserted_file(self, name: str) -> str:
        """Return a file's text for `cat()`. As in CISIS, a missing file gives no text."""
        if not taint.is_markup(name):
            raise value_refused("cat()", f"cat() is refused, because a field chose the file {name[:80]!r}")
        if not can_be_inserted(name) or (
            (path := find_or_none(self._files.file, name)) and not can_be_inserted(path.name)
        ):
            raise RunError(f"cat() is refused, because {name!r} is neither a page nor a format", "cat()")
        return taint.mark(self._application.text(path), Origin.MARKUP) if path else ""


def _fields(process: dict[int, list[str]]) -> list[Field]:
    return [(tag, text) for tag, texts in process.items() for text in texts if text]
