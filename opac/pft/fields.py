"""Read fields with selectors such as `v70^a`, and write them with their literals."""

from collections.abc import Callable, Iterable, Sequence

from opac.pft import modes, nodes
from opac.pft.output import PIECE
from opac.pft.run import FormatRun, Step

_FEW = 16  # up to this many occurrences do not count towards the limit on steps

PartReader = Callable[[str], str]
Prefix = Sequence[tuple[Step, bool]]  # each step, and whether it is a literal


def part_reader(selector: nodes.Selector) -> PartReader | None:
    """Return a function that applies the selector's subfield, offset and length. Return None if it has none."""
    subfield = _subfield_reader(selector.subfield) if selector.subfield else None
    if not selector.offset and selector.length is None:
        return subfield
    extent = slice(selector.offset, None if selector.length is None else selector.offset + selector.length)
    return (lambda text: subfield(text)[extent]) if subfield else lambda text: text[extent]


def _subfield_reader(code: str) -> PartReader:
    lower, upper = "^" + code.lower(), "^" + code.upper()

    def first(text: str) -> str:
        start = 2 if text.startswith("^") else 0
        end = text.find("^", start)
        return text[start:] if end < 0 else text[start:end]

    def coded(text: str) -> str:
        start = text.find(lower)
        if start < 0 and (start := text.find(upper)) < 0:
            return ""
        end = text.find("^", start + 2)
        return text[start + 2 :] if end < 0 else text[start + 2 : end]

    return first if code == "*" else coded


class FieldReader:
    """Read the values of one selector from the current record."""

    def __init__(self, selector: nodes.Selector) -> None:
        self.tag = selector.tag
        self.range = selector.range
        self.read = part_reader(selector)

    def bounds(self, count: int) -> tuple[int, int]:
        low, high = self.range or (1, count)
        return count if low == nodes.LAST else low, count if high == nodes.LAST else high

    def values(self, run: FormatRun) -> Sequence[str]:
        """Return a value for every occurrence of the tag, "" where the selector finds nothing."""
        run.to_the_end = self.range is not None
        values = run.by_tag.get(self.tag)
        if not values:
            return ()
        if len(values) > _FEW:
            run.spend(len(values) // (2 if self.read or self.range else _FEW))
        if self.read:
            run.count_output(sum(map(len, values)) // 64)  # scanning text is far cheaper than writing it
            values = list(map(self.read, values))
        if self.range:
            low, high = self.bounds(len(values))
            values = [value if low <= number <= high else "" for number, value in enumerate(values, 1)]
        return values

    def current(self, run: FormatRun) -> str:
        """Return the value for this pass of a group, and set `run.more` if another occurrence follows."""
        occurrences = run.by_tag.get(self.tag, ())
        number = run.occurrence
        run.to_the_end = self.range is not None
        if self.range:
            number = self.bounds(len(occurrences))[0]
        elif len(occurrences) > number:
            run.more = True
        if not 0 < number <= len(occurrences):
            return ""
        return self.read(occurrences[number - 1]) if self.read else occurrences[number - 1]

    def operand(self, run: FormatRun) -> str:
        """Like `current`, for a comparison or a function. There, a selector with a range sets `run.more` too."""
        if self.range and len(run.by_tag.get(self.tag, ())) > run.occurrence:
            run.more = True
        return self.current(run)

    def ends(self, run: FormatRun) -> tuple[bool, bool]:
        """Return whether this pass has the first value that is not empty, and whether it has the last."""
        if self.range:
            filled = list(map(bool, self.values(run)))
            return filled[-1] and not any(filled[:-1]), filled[-1]
        occurrences, index = run.by_tag[self.tag], run.occurrence - 1
        return self.is_first(occurrences, index), self._all_empty(occurrences, range(index + 1, len(occurrences)))

    def is_first(self, occurrences: list[str], index: int) -> bool:
        return not self._all_empty(occurrences, [index]) and self._all_empty(occurrences, range(index - 1, -1, -1))

    def _all_empty(self, occurrences: list[str], indexes: Iterable[int]) -> bool:
        read = self.read or str
        return not any(read(occurrences[index]) for index in indexes)

    def is_present(self, run: FormatRun) -> bool:
        if run.occurrence:
            return bool(self.operand(run)) and run.occurrence <= len(run.by_tag[self.tag])
        return any(self.values(run))

    def count(self, run: FormatRun) -> int:
        values = self.values(run)
        return len(values) - values.count("")


def run_prefix(run: FormatRun, prefix: Prefix, with_literals: bool) -> None:
    run.spend(len(prefix))
    for step, is_literal in prefix:
        if with_literals or not is_literal:
            step(run)


def field_step(field: nodes.Field, prefix: Prefix, literal: Callable[[str], str], capitals: modes.UpperCase) -> Step:
    reader = FieldReader(field.selector)
    tag = field.selector.tag
    before, not_before_first = (literal(field.before.text), field.before.between) if field.before else ("", False)
    after, not_after_last = (literal(field.after.text), field.after.between) if field.after else (None, False)
    suffix = None if field.suffix is None else literal(field.suffix)
    first_indent, next_indent = field.indent
    needs_position = bool(prefix) or not_before_first or not_after_last or suffix is not None

    def write(run: FormatRun, text: str, first: bool, last: bool) -> None:
        suffixed = False
        if before and not (first and not_before_first):
            text = before + text
        if after is not None and not (last and not_after_last):
            text, suffixed = text + after, True
        if suffix is not None and last:
            text, suffixed = text + suffix, True
        stop = ""
        if run.style != "p":
            run.count_output(len(text) + PIECE * sum(map(text.count, "<>^")))
            text = modes.drop_filing_marks(text)
            if run.style == "d":
                stop = modes.full_stop(text)
                text += stop
            text = modes.punctuate_subfields(text)
        run.write(text.translate(capitals) if run.upper else text, first_indent, next_indent)
        if stop and suffixed:  # CISIS wraps the line with the full stop in it, and then removes the full stop
            run.take_back(len(stop))

    def step(run: FormatRun) -> None:
        if run.occurrence:
            value = reader.current(run)
            first, last = reader.ends(run) if value and needs_position else (False, False)
            if prefix and (reader.range or run.occurrence <= len(run.by_tag.get(tag, ()))):
                run_prefix(run, prefix, first)
            if value:
                write(run, value, first, last)
        else:
            values = reader.values(run)
            left = filled = len(values) - values.count("")
            run.steps_left -= len(values)
            for value in values:
                if prefix:
                    run_prefix(run, prefix, left == filled and value != "")
                if value:
                    write(run, value, left == filled, left == 1)
                    left -= 1

    return step


def dummy_step(dummy: nodes.Dummy, prefix: Prefix) -> Step:
    reader = FieldReader(dummy.selector)

    def step(run: FormatRun) -> None:
        run.to_the_end = False
        number = run.occurrence or 1
        exists = number <= len(run.by_tag.get(reader.tag, ()))
        if dummy.present and exists:
            run_prefix(run, prefix, reader.is_first(run.by_tag[reader.tag], number - 1))
        elif not dummy.present and not exists:
            run_prefix(run, prefix, True)

    return step
