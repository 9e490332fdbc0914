"""Tables for `str.translate` that are filled as characters are met."""

from collections.abc import Callable, Mapping

_MOST = 20_000  # more than any catalogue uses, so only a visitor who sends all of Unicode gets there


class CharacterTable(dict[int, str]):
    """A whole table would cost every CGI request a second."""

    def __init__(self, rule: Callable[[str], str], given: Mapping[int, str] | None = None) -> None:
        super().__init__(given or {})
        self._rule = rule

    def __missing__(self, code: int) -> str:
        replacement = self._rule(chr(code))
        if len(self) < _MOST:
            self[code] = replacement
        return replacement
