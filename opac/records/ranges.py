"""Name many records in one line of a message."""

_SHOWN = 12


class MfnRanges:
    """Collects MFNs and prints them as ranges: `3, 7-120`."""

    def __init__(self) -> None:
        self._ranges: list[list[int]] = []
        self._last = 0
        self._count = 0

    def add(self, mfn: int) -> None:
        if mfn == self._last:
            return
        self._last = mfn
        self._count += 1
        if self._ranges and self._ranges[-1][1] == mfn - 1:
            self._ranges[-1][1] = mfn
        elif len(self._ranges) <= _SHOWN:
            self._ranges.append([mfn, mfn])

    def __bool__(self) -> bool:
        return self._count > 0

    def __str__(self) -> str:
        shown = ", ".join(str(low) if low == high else f"{low}-{high}" for low, high in self._ranges[:_SHOWN])
        return f"{shown} and others ({self._count} in all)" if len(self._ranges) > _SHOWN else shown
