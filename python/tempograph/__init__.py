"""Checks logs and other timed graph traces against rules in Metric Temporal Graph Logic, with an SMT solver.

>>> import tempograph
>>> rule = "property answered: forall new (t:Task) { eventually[0, 2min] t.done = true }"
>>> changes = [
...     {"time": 10, "op": "add", "id": "a", "type": "Task"},
...     {"time": 131, "op": "set", "id": "a", "attrs": {"done": True}},
... ]
>>> [(late.match, late.late_by) for late in tempograph.check(rule, changes).violations]
[({'t': 'a'}, 1)]
"""

from ._answers import Bound, Finding, Interval
from ._errors import InputError, InputWarning
from ._inputs import Log, Rules, Trace
from ._monitor import Alert, Monitor
from ._native import __version__
from ._questions import bound, check, entails, export, read, sat
from ._results import Explanation, Instance, Outcome, Result
from ._values import Number, Time, Verdict

__all__ = [
    "Alert",
    "Bound",
    "Explanation",
    "Finding",
    "InputError",
    "InputWarning",
    "Instance",
    "Interval",
    "Log",
    "Monitor",
    "Number",
    "Outcome",
    "Result",
    "Rules",
    "Time",
    "Trace",
    "Verdict",
    "__version__",
    "bound",
    "check",
    "entails",
    "export",
    "read",
    "sat",
]
