"""Selectors, and the elements that write them with their literals."""

from collections.abc import Callable, Iterable, Sequence

from opac.pft import modes, nodes
from opac.pft.output import PIECE
from opac.pft.run import Run, Step

_FEW = 16  # occurrences that are not worth counting towards the limit on steps

Reader = Callable[[str], str]
Prefix = Sequence[tuple[Step, bool]]  # each step, and whether it is a literal


def reader(selector: nodes.Selector) -> Reader | None:
    """Takes the selector's subfield, offset and length from one occurrence. None if it wants the whole."""
    subfield = _subfield_reader(selector.subfield) if selector.subfield else None
    if not selector.offset and selector.length is None:
        return subfield
    extent = slice(selector.offset, None if selector.length is None else selector.offset + selector.length)
    return (lambda text: subfield(text)[extent]) if subfield else lambda text: text[extent]


def _subfield_reader(code: str) -> Reader:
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


class Selection:
    """A selector, ready to run."""

    def __init__(self, selector: nodes.Selector) -> None:
        self.tag = selector.tag
        self.range = selector.range
        self.read = reader(selector)

    def bounds(self, count: int) -> tuple[int, int]:
        low, high = self.range or (1, count)
        return count if low == nodes.LAST else low, count if high == nodes.LAST else high

    def values(self, run: Run) -> Sequence[str]:
        """A value for every occurrence of the tag, empty where the selector finds nothing."""
        run.to_the_end = self.range is not None
        values = run.by_tag.get(self.tag)
        if not values:
            return ()
        if len(values) > _FEW:
            run.spend(len(values) // (2 if self.read or self.range else _FEW))
        if self.read:
            run.count_output(sum(map(len, values)) // 64)  # searched, which is far cheaper than written
            values = list(map(self.read, values))
        if self.range:
            low, high = self.bounds(len(values))
            values = [value if low <= number <= high else "" for number, value in enumerate(values, 1)]
        return values

    def current(self, run: Run) -> str:
        """The value in this pass of a group; tells the group whether to go on."""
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

    def operand(self, run: Run) -> str:
        """The same in a comparison or a function, where even a range keeps the group going."""
        if self.range and len(run.by_tag.get(self.tag, ())) > run.occurrence:
            run.more = True
        return self.current(run)

    def ends(self, run: Run) -> tuple[bool, bool]:
        """Whether the value in this pass is the first that is not empty, and whether it is the last."""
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

    def is_present(self, run: Run) -> bool:
        if run.occurrence:
            return bool(self.operand(run)) and run.occurrence <= len(run.by_tag[self.tag])
        return any(self.values(run))

    def count(self, run: Run) -> int:
        values = self.values(run)
        return len(values) - values.count("")


def run_prefix(run: Run, prefix: Prefix, with_literals: bool) -> None:
    run.spend(len(prefix))
    for step, is_literal in prefix:
        if with_literals or not is_literal:
            step(run)


def field_step(field: nodes.Field, prefix: Prefix, literal: Callable[[str], str], capitals: modes.UpperCase) -> Step:
    selection = Selection(field.selector)
    tag = field.selector.tag
    before, not_before_first = (literal(field.before.text), field.before.between) if field.before else ("", False)
    after, not_after_last = (literal(field.after.text), field.after.between) if field.after else (None, False)
    suffix = None if field.suffix is None else literal(field.suffix)
    first_indent, next_indent = field.indent
    needs_position = bool(prefix) or not_before_first or not_after_last or suffix is not None

    def write(run: Run, text: str, first: bool, last: bool) -> None:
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
        if stop and suffixed:  # CISIS wraps the line first, and only then thinks better of the full stop
            run.take_back(len(stop))

    def step(run: Run) -> None:
        if run.occurrence:
            value = selection.current(run)
            first, last = selection.ends(run) if value and needs_position else (False, False)
            if prefix and (selection.range or run.occurrence <= len(run.by_tag.get(tag, ()))):
                run_prefix(run, prefix, first)
            if value:
                write(run, value, first, last)
        else:
            values = selection.values(run)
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
    selection = Selection(dummy.selector)

    def step(run: Run) -> None:
        run.to_the_end = False
        number = run.occurrence or 1
        exists = number <= len(run.by_tag.get(selection.tag, ()))
        if dummy.present and exists:
            run_prefix(run, prefix, selection.is_first(run.by_tag[selection.tag], number - 1))
        elif not dummy.present and not exists:
            run_prefix(run, prefix, True)

    return step
