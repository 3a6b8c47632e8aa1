"""Keyword options. Each is the command's flag of that name, with `_` for `-`."""

import difflib
import os
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, TypedDict

from . import _command, _native
from ._values import seconds_of, spell

GivenNumber: TypeAlias = int | float | Decimal | Fraction | str
GivenTime: TypeAlias = GivenNumber | date
GivenDuration: TypeAlias = GivenNumber | timedelta
Names: TypeAlias = str | Sequence[str]

_SWITCHES = {"open", "sort", "audit", "explain", "all_instances"}


class RuleOptions(TypedDict, total=False):
    """Which rules to take, and how to solve."""

    properties: Names | None
    params: Mapping[str, GivenNumber | bool | date | timedelta] | None
    solver: str | None
    timeout: float | timedelta | None
    memory: str | None


class EngineOptions(RuleOptions, total=False):
    """The same, where there is a choice of method."""

    encoding: str | None
    threads: int | None


class SearchOptions(EngineOptions, total=False):
    """For the questions about all traces."""

    max_elements: int | None


class ColumnOptions(TypedDict, total=False):
    """What the columns of an event log are."""

    activity_column: str | None
    time_column: Names | None
    time_unit: str | None


class ReadOptions(ColumnOptions, total=False):
    """How to read a log."""

    case_column: str | None
    columns: Names | None
    decimal_mark: str | None
    duration: GivenDuration | None
    end: GivenTime | None
    format: str | None
    key: Names | None
    map: str | os.PathLike[str] | None
    open: bool
    sheet: str | None
    signature: str | os.PathLike[str] | None
    sort: bool
    time_format: str | None


class TraceOptions(EngineOptions, ReadOptions, total=False):
    """For the questions about one log."""

    at: GivenTime | None
    skew: GivenDuration | None
    labels: Names | None


class CheckOptions(TraceOptions, total=False):
    """For `check`."""

    all_instances: bool
    audit: bool
    explain: bool


class BoundOptions(TraceOptions, SearchOptions, total=False):
    """For `bound`, which takes a log or a claim."""


def settings_of(options: Mapping[str, Any], allowed: type) -> _native.Settings:
    """The options for the extension. One that `allowed` lacks is a `TypeError`, as any unknown keyword is."""
    spelled = []
    for name, value in options.items():
        if name not in allowed.__annotations__:
            near = difflib.get_close_matches(name, allowed.__annotations__, 1)
            raise TypeError(f"unexpected keyword argument {name!r}" + "".join(f"; did you mean {it!r}?" for it in near))
        if name in _SWITCHES and not isinstance(value, bool | None):
            raise TypeError(f"{name!r} must be True or False")
        if name == "timeout" and isinstance(value, timedelta):
            value = float(seconds_of(value))
        if name != "params" and value is not None and value is not False:
            values = value if isinstance(value, list | tuple | set | frozenset) else [value]
            if not values and name == "properties":
                raise ValueError("'properties' is empty; leave it out to take all")
            spelled += [(name, spell(each)) for each in values]
    if options.get("solver"):
        _command.locate()
    return _native.Settings(spelled, [(name, spell(value)) for name, value in (options.get("params") or {}).items()])
