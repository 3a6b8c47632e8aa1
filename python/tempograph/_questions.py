"""A function for each command."""

from typing import Unpack

from . import _native
from ._answers import Bound, Finding
from ._errors import warn
from ._inputs import Log, Rules, Trace, read_log, read_rules
from ._options import BoundOptions, CheckOptions, ReadOptions, SearchOptions, TraceOptions, settings_of
from ._results import Result
from ._values import load


def check(rules: Rules, log: Log, **options: Unpack[CheckOptions]) -> Result:
    """Checks rules against a log, as `tempograph check` does."""
    settings, parsed = settings_of(options, CheckOptions), read_rules(rules)
    trace = read_log(log, settings, options)._native
    result = Result(_native.Checked(parsed, trace, settings), trace.has_dates())
    warn(warning for outcome in result.values() for warning in outcome.warnings)
    return result


def read(log: Log, **options: Unpack[ReadOptions]) -> Trace:
    """Reads a log once, for several calls."""
    return read_log(log, settings_of(options, ReadOptions), options)


def bound(
    rules: Rules, log: "Log | None" = None, *, param: str, prove: str | None = None, **options: Unpack[BoundOptions]
) -> dict[str, Bound]:
    """For each rule, the values of the parameter `param` for which it holds on a log.

    With `prove` instead of a log: the values for which that rule follows from the others, on all traces.
    """
    if prove is not None and log is None:
        settings = settings_of(options, SearchOptions)
        return {prove: Bound(load(_native.bound_claim(read_rules(rules), prove, param, settings)))}
    if prove is not None or log is None:
        raise TypeError("pass either a log or 'prove'")
    settings, parsed = settings_of(options, TraceOptions), read_rules(rules)
    trace = read_log(log, settings, options)._native
    bounds = (Bound(load(answer, trace.has_dates())) for answer in _native.bound(parsed, trace, param, settings))
    return {each.name: each for each in bounds}


def entails(rules: Rules, prove: str, **options: Unpack[SearchOptions]) -> Finding:
    """Proves that the rule named `prove` follows from the others on all traces, or finds a counterexample."""
    return Finding(load(_native.entails(read_rules(rules), prove, settings_of(options, SearchOptions))))


def sat(rules: Rules, **options: Unpack[SearchOptions]) -> Finding:
    """Finds a trace that triggers and meets all rules, or proves that they conflict."""
    return Finding(load(_native.sat(read_rules(rules), settings_of(options, SearchOptions))))


def export(rules: Rules, log: Log, **options: Unpack[TraceOptions]) -> str:
    """An SMT-LIB script that is unsatisfiable exactly if the rules hold on the log."""
    settings, parsed = settings_of(options, TraceOptions), read_rules(rules)
    return _native.export(parsed, read_log(log, settings, options)._native, settings)
