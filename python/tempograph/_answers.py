"""The answers of `bound`, `entails` and `sat`."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Self

from ._values import Number, Verdict, as_number, spell


@dataclass(frozen=True)
class Interval:
    """The numbers between two ends. An end that is `None` is infinite."""

    lower: Number | None
    upper: Number | None
    includes_lower: bool
    includes_upper: bool

    @classmethod
    def _parse(cls, text: str) -> Self:
        lower, upper = (None if end.endswith("inf") else as_number(end) for end in text[1:-1].split(", "))
        return cls(lower, upper, text.startswith("["), text.endswith("]"))

    def __contains__(self, value: float | Decimal | Fraction | date | timedelta) -> bool:
        number, lower, upper = Fraction(spell(value)), self.lower, self.upper
        is_above = lower is None or number > Fraction(lower) or self.includes_lower and number == lower
        return is_above and (upper is None or number < Fraction(upper) or self.includes_upper and number == upper)


class _Answer:
    name: str
    verdict: Verdict
    reason: str | None
    """Why the verdict is unknown."""
    details: dict[str, Any]
    """All fields of the command's JSON."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self._text: str = fields.pop("text").rstrip("\n")
        self.name, self.verdict, self.reason = fields["name"], fields["verdict"], fields.get("reason")
        self.details = fields

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __repr__(self) -> str:
        return self._text


class Bound(_Answer):
    """The values of a parameter for which a rule holds, or follows. It is true if there is one."""

    intervals: list[Interval] | None
    """In rising order; `None` if they are unknown."""

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        text = fields["holds_for"]
        self.intervals = None if text is None else [Interval._parse(it) for it in text.split(" or ") if it != "none"]

    def __contains__(self, value: float | Decimal | Fraction | date | timedelta) -> bool:
        if self.intervals is None:
            raise ValueError(f"the values for {self.name} are unknown: {self.reason}")
        return any(value in interval for interval in self.intervals)


class Finding(_Answer):
    """The answer of `entails` or `sat`. It is true for a proof of the claim, or for a trace that meets all rules."""

    trace: str | None
    """The example or counterexample as `.trace` text, which `check` takes."""
    uses: list[str] | None
    """The rules that a proof of the claim needs."""
    conflict: list[str] | None
    """Rules that no trace of any size meets together."""

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        self.trace, self.uses = fields.get("trace"), fields.get("uses")
        self.conflict = fields["conflict"] if fields["status"] == "refuted" else None
