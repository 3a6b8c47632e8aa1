"""The forms in which rules and logs can be given."""

import itertools
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from . import _native, _pandas
from ._changes import Change, line_of
from ._errors import InputWarning, refusal, warn
from ._options import ReadOptions

if TYPE_CHECKING:
    import pandas


class ArrowTable(Protocol):
    """A table from Polars, PyArrow, DuckDB or any other library with Arrow's PyCapsule interface."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class Trace:
    """A log that has been read, by `tempograph.read`. Any number of calls can take it, also at the same time."""

    warnings: list[InputWarning]
    """What was doubtful about the log, or left out of it."""

    def __init__(self, native: _native.Trace) -> None:
        self._native = native
        self.warnings = [InputWarning(*fields) for fields in json.loads(native.warnings())]


Rules: TypeAlias = str | os.PathLike[str]
"""The text of a property file, or its path."""

Log: TypeAlias = "Trace | str | os.PathLike[str] | ArrowTable | pandas.DataFrame | Iterable[Change | os.PathLike[str]]"
"""A path or several, the text of a trace, a table, changes, or what `read` gave."""


def read_rules(rules: Rules) -> _native.Rules:
    """A string is a path if there is such a file, or if it lacks the colon that every property has."""
    if not isinstance(rules, str | os.PathLike):
        raise TypeError(f"the rules must be text or a path, not {type(rules).__name__}")
    if isinstance(rules, str) and not os.path.exists(rules) and (":" in rules or not rules or "\n" in rules):
        return _native.Rules.parse("<rules>", rules.removeprefix("\ufeff").replace("\r\n", "\n"))
    return _native.Rules.read(rules)


def read_log(log: Log, settings: _native.Settings, options: Mapping[str, Any]) -> Trace:
    """Reads a log in any form, and issues the warnings about it."""
    if isinstance(log, Trace):
        late = [name for name in ReadOptions.__annotations__ if name != "open" and options.get(name) is not None]
        if late:
            raise TypeError(f"this log is read already; pass {late[0]!r} to tempograph.read")
        return log
    trace = Trace(_read(log, settings, options))
    warn(trace.warnings)
    return trace


def _read(log: Any, settings: _native.Settings, options: Mapping[str, Any]) -> _native.Trace:
    if isinstance(log, str) and "\n" in log:
        return _native.Trace.parse("<log>", log, settings)
    if isinstance(log, str | os.PathLike):
        return _native.Trace.read([log], settings)
    if _is(log, "pandas", "DataFrame"):
        log = _pandas.to_arrow(log)
    elif _is(log, "polars", "LazyFrame"):
        log = log.collect()
    elif _is(log, "pyspark.sql", "DataFrame"):
        raise TypeError("for a DataFrame of Spark use tempograph.spark.check, or pass its toArrow()")
    if hasattr(log, "__arrow_c_stream__"):
        return _native.Trace.from_arrow(log, settings)
    if not isinstance(log, Iterable) or isinstance(log, Mapping | bytes):
        raise TypeError(f"the log must be a path, a table or an iterable of changes, not {type(log).__name__}")
    items = iter(log)
    first = list(itertools.islice(items, 1))
    if first and (isinstance(first[0], os.PathLike) or isinstance(first[0], str) and os.path.isfile(first[0])):
        return _native.Trace.read([*first, *items], settings)
    # The built-in maps are the formats that take dictionaries and are not tempograph's own.
    is_mapped = options.get("map") is not None or options.get("format") not in (None, "jsonl")
    return _native.Trace.parse("<changes>", "".join(_lines(itertools.chain(first, items), is_mapped)), settings)


def _lines(changes: Iterable[Change], is_mapped: bool) -> Iterator[str]:
    for position, change in enumerate(changes, 1):
        try:
            yield line_of(change, is_mapped) + "\n"
        except (TypeError, ValueError, RecursionError) as cause:
            raise refusal(str(cause), file="<changes>", line=position) from None


def _is(value: object, module: str, name: str) -> bool:
    """Whether a value is of a library's class. If the library is not imported yet, it cannot be."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
