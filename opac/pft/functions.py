"""The language's operators, and the functions that depend only on their arguments."""

import math
import operator
import re
import time
from array import array
from collections.abc import Callable, Iterator
from typing import Any

from opac.pft.errors import RunError

_LARGEST = 2**63
_MAX_NUMBER_WIDTH = 1000
_NUMBER = re.compile(r"([0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]+)?)(?:[eE][-+]?)?")
_TYPES: dict[int, Callable[[str], object]] = {
    1: str.isalnum,
    2: str.isalpha,
    3: re.compile(r"[0-9]+").fullmatch,
    4: re.compile(r" *[-+]*[0-9]*").fullmatch,
    5: re.compile(r" *[-+]*(?:[0-9]+(?:\.[0-9]*)?(?:[eE][-+]?[0-9]*)?)?").fullmatch,
}
_PATTERN_CLASSES: dict[str, Callable[[str], bool]] = {"A": str.isalpha, "9": str.isdigit, "X": bool}
_DATE_STYLES = {
    "datetime": "%d/%m/%y %H:%M:%S",
    "dateonly": "%d/%m/%y",
    "1": "%m-%d-%y",
    "2": "%H:%M:%S",
    "3": "%m-%d-%y %H:%M:%S",
}


def to_int(number: float) -> int:
    """Convert a number to an integer. NaN gives 0, and infinity a very large integer."""
    return 0 if math.isnan(number) else int(max(-_LARGEST, min(number, _LARGEST)))


def _multiply(left: float, right: float) -> float:
    product = left * right
    return product if abs(product) < _LARGEST else float(product)  # or Python's integers would grow without end


def _divide(left: float, right: float) -> float:
    if isinstance(left, int) and isinstance(right, int):
        if not right:
            raise RunError("division by zero")
        return abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1)
    return left / right if right else left * math.inf


def _format_number(number: float, width: float | None = None, decimals: float | None = None) -> str:
    if width is None:
        return f"{array('f', [number])[0]:16.10E}"  # CISIS keeps single precision here
    size, places = abs(to_int(width)), -1 if decimals is None else to_int(decimals)
    if max(size, places) > _MAX_NUMBER_WIDTH:
        raise RunError(f"f() writes at most {_MAX_NUMBER_WIDTH} digits")
    text = f"{number: .{max(to_int(width) - 6, 0)}E}" if places < 0 else f"{number:.{places}f}"
    return text.ljust(size) if width < 0 else text.rjust(size)


def _numbers(text: str) -> Iterator[float]:
    end = 0
    for found in _NUMBER.finditer(text):
        # As in CISIS, a sign in the skipped text counts however far back (BK-0417 is -417), and two make a zero.
        minus, plus = text.count("-", end, found.start()), text.count("+", end, found.start())
        yield 0.0 if minus + plus > 1 else -float(found[1]) if minus else float(found[1])
        end = found.end()
    if text.find("-", end) >= 0 or text.find("+", end) >= 0:
        yield 0.0


def _average(text: str) -> float:
    numbers = list(_numbers(text))
    return sum(numbers) / len(numbers) if numbers else 0.0


def _mid(text: str, start: float, length: float) -> str:
    offset = max(to_int(start), 1) - 1
    return text[offset : offset + max(to_int(length), 0)]


def _has_type(kind: str | float, text: str) -> int:
    if isinstance(kind, str):
        pairs = zip(kind, text, strict=False)
        return int(len(kind) == len(text) and all(_PATTERN_CLASSES.get(k.upper(), k.__eq__)(c) for k, c in pairs))
    test = _TYPES.get(to_int(kind))
    return int(not text or (test is not None and bool(test(text))))


def _kind_of(text: str) -> str:
    """Return "N" for a number, "A" for letters, "X" for other text and "" for no text."""
    if not text:
        return ""
    if text.replace(" ", "a").isalpha():
        return "A"
    return "N" if text[0] != " " and _TYPES[5](text) else "X"


def _date(style: str = "", seconds: float | None = None) -> str:
    try:
        moment = time.localtime(seconds)
    except (OverflowError, OSError, ValueError):
        return ""
    if style in _DATE_STYLES:
        return time.strftime(_DATE_STYLES[style], moment)
    return time.strftime("%Y%m%d %H%M%S %w ", moment) + f"{moment.tm_yday - 1:3}"


def _seconds(text: str) -> float:
    """Convert `YYYYMMDD` or `YYYYMMDD HHMMSS` to a timestamp, or to 0 if it is not a date."""
    try:
        return time.mktime(time.strptime(text[:8] + text[9:15].ljust(6, "0"), "%Y%m%d%H%M%S"))
    except (OverflowError, ValueError):
        return 0.0


OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": _multiply,
    "/": _divide,
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    ":": operator.contains,
    # Both sides are always evaluated, which decides how many passes a group makes.
    "and": operator.and_,
    "or": operator.or_,
}

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "not": operator.not_,
    "f": _format_number,
    "left": lambda text, length: _mid(text, 1, length),
    "right": lambda text, length: text[max(len(text) - max(to_int(length), 0), 0) :],
    "mid": _mid,
    "ss": lambda start, length, text: _mid(text, start, length),
    "val": lambda text: next(_numbers(text), 0.0),
    "rsum": lambda text: sum(_numbers(text), 0.0),
    "rmin": lambda text: min(_numbers(text), default=0.0),
    "rmax": lambda text: max(_numbers(text), default=0.0),
    "ravr": _average,
    "size": len,
    "instr": lambda text, part: text.find(part) + 1 if part else 0,
    "type": _has_type,
    "citype": _kind_of,
    "date": _date,
    "datex": lambda seconds: _date("", seconds),
    "seconds": _seconds,
}
