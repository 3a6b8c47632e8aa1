"""Exact numbers and times, on their way to the extension and back."""

import json
import os
import re
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias

Number: TypeAlias = int | Decimal | Fraction
"""An `int` if it is whole, else a `Decimal` if it has a finite one, and else a `Fraction`."""

Time: TypeAlias = datetime | Number | str
"""A `datetime` in UTC if the log has dates and a `datetime` is exact, and else seconds. A string names an unknown."""

Verdict: TypeAlias = Literal["violated", "depends", "unknown", "pending", "holds"]

VERDICTS: tuple[Verdict, ...] = ("violated", "depends", "unknown", "pending", "holds")
"""From worst to best."""

TIME_FIELDS = ("time", "deadline", "met_at", "last_met_at", "failed_at")
NUMBER_FIELDS = ("late_by", "value", "bound")

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_FRACTION = re.compile(r"-?\d+/\d+")
_JSON_TIMES = {*TIME_FIELDS, "born", "from", "to", "recorded", "actual"}
_JSON_NUMBERS = {*NUMBER_FIELDS, "margin"}


def ticks(seconds: Number, per_second: int) -> int | None:
    """Seconds in a smaller unit, if they are a whole number of it."""
    numerator, denominator = seconds.as_integer_ratio()
    count, rest = divmod(numerator * per_second, denominator)
    return None if rest else count


def as_time(seconds: Any, has_dates: bool) -> Any:
    """A number as a `Time`. Anything else stays as it is."""
    if not has_dates or seconds is None or isinstance(seconds, str):
        return seconds
    microseconds = ticks(seconds, 1_000_000)
    try:
        return seconds if microseconds is None else _EPOCH + timedelta(microseconds=microseconds)
    except OverflowError:
        return seconds


def as_number(text: str) -> Number:
    """The number that the command spells so."""
    return Fraction(text) if "/" in text else Decimal(text) if "." in text else int(text)


def load(text: str, has_dates: bool = False) -> Any:
    """The command's JSON, with its numbers and times as Python's."""

    def exact(value: Any) -> Any:
        return Fraction(value) if isinstance(value, str) and _FRACTION.fullmatch(value) else value

    def convert(key: str, value: Any) -> Any:
        # The keys of these four are the user's names, and so say nothing about their values.
        if key in ("match", "labels"):
            return value
        if key in ("values", "parameters"):
            return {name: exact(each) for name, each in value.items()}
        if isinstance(value, dict):
            return {name: convert(name, each) for name, each in value.items()}
        if isinstance(value, list):
            return [convert("", each) for each in value]
        return (
            as_time(exact(value), has_dates) if key in _JSON_TIMES else exact(value) if key in _JSON_NUMBERS else value
        )

    return convert("", json.loads(text, parse_float=Decimal))


def seconds_of(value: date | timedelta) -> Fraction:
    """A duration in seconds, or a date in seconds since 1970. One without a zone is in UTC."""
    if isinstance(value, timedelta):
        # Those of pandas have nanoseconds besides.
        nanoseconds = ((value.days * 86_400 + value.seconds) * 10**6 + value.microseconds) * 1000
        return Fraction(nanoseconds + getattr(value, "nanoseconds", 0), 10**9)
    if not isinstance(value, datetime):
        value = datetime(value.year, value.month, value.day)
    in_utc = datetime.combine(value.date(), value.time(), UTC) - (value.utcoffset() or timedelta())
    return seconds_of(in_utc - _EPOCH) + Fraction(getattr(value, "nanosecond", 0), 10**9)


def spell(value: object) -> str:
    """A value as it is written on the command line. A float is the shortest decimal that rounds to it."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, date | timedelta):
        return str(seconds_of(value))
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return format(value, "f") if isinstance(value, Decimal) else str(value)
