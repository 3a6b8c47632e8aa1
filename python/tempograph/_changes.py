"""Python's dictionaries as lines of JSON Lines, with no number rounded."""

import json
import math
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias
from uuid import UUID

from ._values import seconds_of

Change: TypeAlias = Mapping[str, Any] | str
"""The fields of a line of JSON Lines, or such a line, or a line of `.trace` text."""

_PLAIN = json.JSONEncoder(ensure_ascii=False, allow_nan=False)


def line_of(change: Change, is_record: bool = False) -> str:
    """One line. In a record for a map all dates are ISO 8601 strings, and in a change only its time is."""
    if isinstance(change, str):
        return change.rstrip("\r\n")
    if not isinstance(change, Mapping):
        raise TypeError(f"a change must be a dictionary or a string, not {type(change).__name__}")
    if isinstance(time := change.get("time"), date | Fraction):
        change = {**change, "time": str(time) if isinstance(time, Fraction) else _iso(time)}
    try:
        return _PLAIN.encode(change)
    except (TypeError, ValueError):
        return _exact(change, is_record)


def _exact(value: Any, is_record: bool) -> str:
    if isinstance(value, Mapping):
        fields = (f"{_PLAIN.encode(str(key))}: {_exact(each, is_record)}" for key, each in value.items())
        return "{" + ", ".join(fields) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_exact(each, is_record) for each in value) + "]"
    # These are how pandas says that a value is missing.
    if type(value).__name__ in ("NAType", "NaTType") or isinstance(value, float | Decimal) and math.isnan(value):
        return "null"
    if isinstance(value, date) and is_record:
        value = _iso(value)
    elif isinstance(value, date | timedelta):
        return f"{int(seconds_of(value) * 10**9)}e-9"
    elif isinstance(value, Decimal):
        return str(value)
    elif isinstance(value, Fraction):
        value = {"$fraction": str(value)}
    elif isinstance(value, UUID):
        value = str(value)
    elif type(value).__module__ == "numpy":
        return _exact(_from_numpy(value), is_record)
    return _PLAIN.encode(value)


def _from_numpy(value: Any) -> Any:
    # A date in nanoseconds would turn into a bare count of them, and a short float would gain digits.
    if value.dtype.kind in "mM":
        raise TypeError(f"give a datetime or a timedelta instead of NumPy's {value.dtype}")
    return Decimal(str(value)) if value.dtype.kind == "f" and value.ndim == 0 else value.tolist()


def _iso(value: date) -> str:
    return (value.astimezone(UTC) if isinstance(value, datetime) and value.tzinfo else value).isoformat()
