"""Collect the text that a format writes, and handle columns, line breaks and wrapping."""

from opac.pft.errors import RunError

MAX_CHARACTERS = 4_000_000  # that one run may write or examine, inside functions too
PIECE = 20  # splitting a text once counts as this many characters
NO_WIDTH = 1 << 40


class Output:
    __slots__ = ("characters_left", "column", "line_break", "parts", "width")

    def __init__(self, width: int, line_break: str) -> None:
        self.parts: list[str] = []  # none of them empty
        self.column = 1
        self.width = width if width > 0 else NO_WIDTH
        self.line_break = line_break
        self.characters_left = MAX_CHARACTERS

    def count_output(self, characters: int) -> None:
        self.characters_left -= characters
        if self.characters_left < 0:
            raise RunError(f"the format handles more than {MAX_CHARACTERS} characters for one record")

    def write(self, text: str, first_indent: int = 0, next_indent: int = 0) -> None:
        size = len(text)
        if first_indent or self.column + size > self.width or size > self.characters_left:
            self._wrap(text, first_indent, next_indent)
        elif size:
            self.parts.append(text)
            self.column += size
            self.characters_left -= size

    def new_line(self) -> None:
        self._append(self.line_break)
        self.column = 1

    def end_line(self) -> None:
        """Start a new line, unless one has just begun. This is the `/` command."""
        parts, line_break = self.parts, self.line_break
        if not parts or not line_break:
            return
        tail = parts[-1] if len(line_break) == 1 else "".join(parts[-len(line_break) :])
        if not tail.endswith(line_break):
            self.new_line()

    def skip(self, blanks: int) -> None:
        if self.width - self.column > blanks:
            self._pad(blanks)
        else:
            self.new_line()

    def move_to(self, column: int) -> None:
        if column <= self.width:
            if self.column > column:
                self.new_line()
            self._pad(column - self.column)

    def take_back(self, count: int) -> None:
        """Remove the last characters written, and a line break that wrapping put after them."""
        column = self.column - count
        if self.column == 1:
            count += len(self.line_break)
        self.column = column if column > 0 else self.width + column - 1  # CISIS assumes that the line above was full
        while count > 0 and self.parts:
            last = self.parts.pop()
            if len(last) > count:
                self.parts.append(last[:-count])
            count -= len(last)

    def _append(self, text: str) -> None:
        if text:
            self.count_output(len(text))
            self.parts.append(text)
            self.column += len(text)

    def _pad(self, blanks: int) -> None:
        self._append(" " * min(blanks, MAX_CHARACTERS + 1))

    def _wrap(self, text: str, indent: int, next_indent: int) -> None:
        start = 0
        while start < len(text):
            self.count_output(PIECE)
            if self.column >= self.width:
                self.new_line()
            fresh = self.column == 1
            if fresh:
                self._pad(indent)
            room = max(self.width - self.column, 0)
            if len(text) - start <= room:
                self._append(text[start:])
                return
            cut = _cut(text[start : start + room + 2], room, fresh)
            if cut is not None:
                self._append(text[start : start + cut + 1])
                start += cut + 1
                indent = next_indent
            self.new_line()


def _cut(text: str, room: int, fresh: bool) -> int | None:
    """Return the index of the last character that fits on this line, or None to move all the text to the next."""
    limit = len(text[:room].rstrip(" ")) - 1 if text.startswith("  ", room) else room
    cut = room if limit < 0 else text.rfind(" ", 0, limit + 1)
    if cut > 0:
        return cut
    return max(limit, 0) if fresh else None
