"""Compile the tree into closures. A `Step` writes output; a `Computation` returns text, a number or a boolean."""

from collections.abc import Callable, Collection
from typing import Any

from opac.pft import fields, nodes, proc, taint
from opac.pft.errors import Place, RunError
from opac.pft.functions import FUNCTIONS, OPERATORS, to_int
from opac.pft.modes import MODES, UpperCase
from opac.pft.nodes import Node
from opac.pft.output import MAX_CHARACTERS, NO_WIDTH, PIECE
from opac.pft.run import Break, Environment, FormatRun, GraphicMark, RecordLookup, Step
from opac.records.record import Record

Computation = Callable[[FormatRun], Any]

_MAX_LINE_BREAK = 100
_LOOKUP_STEPS = 100  # reading a record or a key counts as this many steps


class Compiler:
    """Compile nodes. To track where text comes from (see `taint`), pass `literal`, a function that marks literals."""

    def __init__(self, capitals: UpperCase, literal: Callable[[str], str] | None = None) -> None:
        self.capitals = capitals
        self.tracks_origins = literal is not None
        self.literal = literal or str
        self.join = taint.join if literal else "".join

    def step(self, node: Node) -> Step:
        match node:
            case nodes.Sequence():
                return _sequence(list(map(self.step, node.elements)))
            case nodes.Literal():
                text = self.literal(node.text)
                upper = text.translate(self.capitals)
                return lambda run: run.write(upper if run.upper else text)
            case nodes.Field():
                return fields.field_step(node, self.prefix(node.prefix), self.literal, self.capitals)
            case nodes.Dummy():
                return fields.dummy_step(node, self.prefix(node.prefix))
            case nodes.Command():
                return _command(node.name, node.number)
            case nodes.Graphic():
                return self.graphic(node)
            case nodes.Group():
                return _with_place(node.place, self.group(node))
            case nodes.If():
                holds, then, otherwise = self.value(node.condition), self.step(node.then), self.step(node.otherwise)
                return lambda run: then(run) if holds(run) else otherwise(run)
            case nodes.While():
                return _with_place(node.place, self.loop(node))
            case nodes.Select():
                return self.select(node)
            case nodes.Assignment():
                return self.assignment(node)
            case nodes.Call(name="ref"):
                return _with_place(node.place, self.ref(node))
            case nodes.Call() if node.name in _EFFECTS:
                effect, argument = _EFFECTS[node.name], self.value(node.arguments[0])
                return _with_place(node.place, lambda run: effect(run, argument(run)))
        value = self.value(node)
        return lambda run: run.write(value(run))

    def prefix(self, parts: tuple[Node, ...]) -> fields.Prefix:
        return [(self.step(part), isinstance(part, nodes.Literal)) for part in parts]

    def group(self, node: nodes.Group) -> Step:
        """Compile a repeatable group.

        The group makes another pass if a field that it just read has more occurrences (`run.more`). As in CISIS, there
        are two further reasons. If the last thing read was a range or `s()`, it repeats until its longest field ends
        (`run.to_the_end`). After `continue`, it makes one pass beyond that (`run.continued`).
        """
        body, cost = self.step(node.body), _cost(node)
        written = nodes.selectors(node.body, within_groups=False)
        tags = {selector.tag for selector in written}
        ends_with_range = bool(written and written[-1].range)

        def step(run: FormatRun) -> None:
            run.to_the_end = ends_with_range
            try:
                while True:
                    run.spend(cost)
                    run.occurrence += 1
                    run.more = run.continued = False
                    body(run)
                    if run.more:
                        continue
                    if not (run.to_the_end or run.continued):
                        break
                    longest = max((len(run.by_tag.get(tag, ())) for tag in tags), default=0)
                    if run.occurrence >= (longest + 1 if run.continued else longest):
                        break
            except Break:
                pass
            run.occurrence = 0

        return step

    def loop(self, node: nodes.While) -> Step:
        holds, body, cost = self.value(node.condition), self.step(node.body), _cost(node)

        def step(run: FormatRun) -> None:
            while holds(run):
                run.spend(cost)
                body(run)

        return step

    def select(self, node: nodes.Select) -> Step:
        subject, otherwise = self.value(node.subject), self.step(node.otherwise)
        cases = [(self.value(label), self.step(body)) for label, body in node.cases]

        def step(run: FormatRun) -> None:
            wanted = subject(run)
            next((body for label, body in cases if label(run) == wanted), otherwise)(run)

        return step

    def assignment(self, node: nodes.Assignment) -> Step:
        name, value, numeric = node.name, self.value(node.value), node.name.startswith("e")

        def step(run: FormatRun) -> None:
            run.variables[name] = float(value(run)) if numeric else value(run)

        return step

    def graphic(self, node: nodes.Graphic) -> Step:
        name = node.name
        label = self.step(node.arguments[0]) if name == "link" else None
        arguments = list(map(self.value, node.arguments[1:] if label else node.arguments))

        def step(run: FormatRun) -> None:
            if run.marks is not None:
                run.marks.append(GraphicMark(len(run.parts), name, tuple(argument(run) for argument in arguments)))
            if label:
                try:
                    label(run)
                finally:
                    if run.marks is not None:
                        run.marks.append(GraphicMark(len(run.parts), "}", ()))

        return step

    def ref(self, node: nodes.Call) -> Step:
        number, body, database = self.value(node.arguments[0]), self.step(node.arguments[1]), self.database(node)
        tracks_origins = self.tracks_origins

        def step(run: FormatRun) -> None:
            source, mfn = database(run), to_int(number(run))
            if mfn <= 0:
                return
            if source is None:
                record = run.original if mfn == run.original.mfn else None
            else:
                record = source.record(mfn)
                if record and tracks_origins and source is run.context.database:
                    record = with_html(record, run.context.html_tags)
            outer = run.record, run.database, run.occurrence, run.more
            run.switch_to(record or Record(mfn, ()))
            run.database, run.occurrence = source, 0
            try:
                body(run)
            finally:
                record, run.database, run.occurrence, run.more = outer
                run.switch_to(record)

        return step

    def database(self, node: nodes.Call) -> Callable[[FormatRun], RecordLookup | None]:
        """Compile the lookup of the database that a `ref`, `l` or `npost` call uses."""
        name_of = self.value(node.database) if node.database else None

        def find(run: FormatRun) -> RecordLookup | None:
            run.spend(_LOOKUP_STEPS)
            if name_of is None:
                return run.database
            name = name_of(run)
            if (found := run.context.databases(name)) is None:
                raise RunError(f"{name[:60]!r} is not one of the catalogue's databases")
            return found

        return find

    def value(self, node: Node) -> Computation:
        match node:
            case nodes.Literal() | nodes.Number():
                constant = self.literal(node.text) if isinstance(node, nodes.Literal) else node.value
                return lambda run: constant
            case nodes.Selector():
                reader, join = fields.FieldReader(node), self.join
                return _counted(lambda run: reader.operand(run) if run.occurrence else join(reader.values(run)))
            case nodes.Variable(name) if name.startswith("e"):
                return lambda run: run.variables.get(name, 0.0)
            case nodes.Variable(name):
                return _counted(lambda run: run.variables.get(name, ""))
            case nodes.Substring():
                return self.substring(node)
            case nodes.Operation():
                return self.operation(node)
            case nodes.Call(name="getenv" | "cat"):
                return _with_place(node.place, _counted(self.call(node)))
            case nodes.Call() if node.name != "ref":
                return _with_place(node.place, self.call(node))
        step, join = self.step(node), self.join
        return lambda run: join(run.capture(step))

    def substring(self, node: nodes.Substring) -> Computation:
        body = self.value(node.body)
        extent = slice(node.offset, None if node.length is None else node.offset + node.length)

        def value(run: FormatRun) -> Any:
            text = body(run)
            run.to_the_end = True
            return text[extent]

        return value

    def operation(self, node: nodes.Operation) -> Computation:
        first = self.value(node.first)
        rest = [(OPERATORS[operator], self.value(operand)) for operator, operand in node.rest]

        def value(run: FormatRun) -> Any:
            result = first(run)
            for operator, operand in rest:
                result = operator(result, operand(run))
            return result

        return _with_place(node.place, value) if any(operator == "/" for operator, _ in node.rest) else value

    def call(self, node: nodes.Call) -> Computation:
        match node.name, node.arguments:
            case "p", [nodes.Selector() as selector]:
                return fields.FieldReader(selector).is_present
            case "a", [nodes.Selector() as selector]:
                is_present = fields.FieldReader(selector).is_present
                return lambda run: not is_present(run)
            case "nocc", [nodes.Selector() as selector]:
                return fields.FieldReader(selector).count
        arguments = list(map(self.value, node.arguments))
        if node.name in ("l", "npost", "npst"):
            return _lookup(node.name, self.database(node), arguments[0])
        if function := _WITH_RUN.get(node.name):
            return lambda run: function(run, *[argument(run) for argument in arguments])
        pure = FUNCTIONS[node.name]
        return lambda run: pure(*[argument(run) for argument in arguments])


def with_html(record: Record, tags: Collection[int]) -> Record:
    """Return the record with the text of these tags marked as HTML, so that it is not escaped."""
    if not tags:
        return record
    return Record(record.mfn, [(tag, taint.trust(text) if tag in tags else text) for tag, text in record.fields])


def _cost(node: Node) -> int:
    """Return how many steps one pass of this loop counts towards the limit."""
    return sum(1 for _ in nodes.walk(node)) // 3 + sum(map(len, nodes.literals(node))) // 200 + 5


def _sequence(steps: list[Step]) -> Step:
    def step(run: FormatRun) -> None:
        for each in steps:
            each(run)

    return steps[0] if len(steps) == 1 else step


def _with_place(place: Place, action: Computation) -> Computation:
    """Wrap `action` so that a RunError becomes a FormatError at this place."""

    def with_place(run: FormatRun) -> Any:
        try:
            return action(run)
        except RunError as error:
            raise error.at(place, run.original.mfn) from None

    return with_place


def _counted(text_of: Computation) -> Computation:
    """Wrap `text_of` so that its text counts towards the limit on characters."""

    def value(run: FormatRun) -> Any:
        text = text_of(run)
        run.count_output(len(text))
        return text

    return value


def _lookup(name: str, database: Callable[[FormatRun], RecordLookup | None], term_of: Computation) -> Computation:
    def value(run: FormatRun) -> int:
        source, term = database(run), term_of(run)
        if source is None:
            return 0
        return source.first_mfn(term) if name == "l" else source.count_postings(term)

    return value


def _command(name: str, number: int) -> Step:
    def set_mode(run: FormatRun) -> None:
        run.style, run.upper = MODES[name]

    def leave(run: FormatRun) -> None:
        raise Break

    def repeat(run: FormatRun) -> None:
        run.continued = True

    steps: dict[str, Step] = {
        "/": FormatRun.end_line,
        "#": FormatRun.new_line,
        "%": lambda run: None,  # as in CISIS; the manuals have it remove blank lines
        "x": lambda run: run.skip(number),
        "c": lambda run: run.move_to(number),
        "mfn": lambda run: run.write(str(run.record.mfn).zfill(min(number, MAX_CHARACTERS + 1))),
        "break": leave,
        "continue": repeat,
    }
    return steps.get(name, set_mode)


def _set_width(run: FormatRun, width: float) -> None:
    run.width = to_int(width) if width >= 1 else NO_WIDTH


def _set_line_break(run: FormatRun, text: str) -> None:
    if len(text) > _MAX_LINE_BREAK:
        raise RunError(f"newline() takes at most {_MAX_LINE_BREAK} characters")
    run.line_break = text


def _edit(run: FormatRun, commands: str) -> None:
    run.switch_to(proc.edit(run.record, commands, run.spend))


def _put_variable(run: FormatRun, setting: str) -> None:
    environment = run.context.environment
    if not isinstance(environment, Environment):
        environment = Environment(environment)
        run.context = run.context._replace(environment=environment)
    if (end := setting.find("=")) > 0:
        environment[setting[:end]] = setting[end + 1 :]


def _file_text(run: FormatRun, name: str) -> str:
    run.spend(_LOOKUP_STEPS)
    return run.context.files(name)


def _replace(run: FormatRun, text: str, old: str, new: str) -> str:
    if not old or old not in text:
        return text
    run.count_output(len(text) + text.count(old) * (len(new) + PIECE))
    if not isinstance(text, taint.TaintedText) and not isinstance(new, taint.TaintedText):
        return text.replace(old, new)
    return taint.join([part for piece in taint.split(text, old) for part in (new, piece)][1:])


_EFFECTS: dict[str, Callable[[FormatRun, Any], None]] = {
    "lw": _set_width,
    "newline": _set_line_break,
    "proc": _edit,
    "putenv": _put_variable,
}
_WITH_RUN: dict[str, Callable[..., Any]] = {
    "replace": _replace,
    "mfn": lambda run: run.record.mfn,
    "maxmfn": lambda run: (run.database.max_mfn if run.database else run.record.mfn) + 1,  # CISIS gives the next MFN
    "getenv": lambda run, name: run.context.environment.get(name, ""),
    "cat": _file_text,
    **dict.fromkeys(("iocc", "occ"), lambda run: run.occurrence),
    **dict.fromkeys(("mstname", "db"), lambda run: run.database.name if run.database else ""),
}
