"""Watching changes as they come."""

import json
from dataclasses import dataclass
from typing import Any, Unpack

from . import _native
from ._changes import Change, line_of
from ._errors import InputWarning, refusal, warn
from ._inputs import Rules, read_rules
from ._options import GivenTime, RuleOptions, settings_of
from ._values import Time, Verdict, load, spell


@dataclass(frozen=True, repr=False)
class Alert:
    """A verdict that is final. It prints as the command's text, with its explanation."""

    id: str
    """The same whenever this alert is given."""
    property: str
    verdict: Verdict
    time: Time
    match: dict[str, str]
    details: dict[str, Any]
    """All fields of a line of `monitor --json`, such as `deadline` and `explanation`."""
    text: str

    def __repr__(self) -> str:
        return self.text


class Monitor:
    """Reports each violation as soon as no later change can undo it, and keeps only what the rules can still see.

    Only one thread may take its alerts.
    """

    def __init__(self, rules: Rules, **options: Unpack[RuleOptions]) -> None:
        self._native = _native.Monitor(read_rules(rules), settings_of(options, RuleOptions))
        self._taken = 0
        self._warn()

    def push(self, change: Change) -> None:
        """Takes a change, and closes all times before its own.

        It raises `InputError` if the change cannot be read or its time is closed, and the monitor can go on after that.
        A change is made only when its time closes, so one that turns out impossible gives a warning later.
        """
        try:
            line = line_of(change)
        except (TypeError, ValueError, RecursionError) as cause:
            raise refusal(str(cause)) from None
        self._native.push(line)

    def advance(self, time: GivenTime) -> None:
        """Closes all times up to and including this one: no more changes will come for them."""
        self._native.advance(spell(time))

    def take_alerts(self) -> list[Alert]:
        """Judges, and gives the alerts that have become certain since the last call, in order of time.

        After Ctrl-C the judging goes on, and the next call has its alerts.
        """
        self._native.judge()
        # Warnings may be errors, so they come while the alerts are still kept.
        self._warn()
        has_dates, text = self._native.alerts_after(self._taken)
        alerts, taken = [], self._taken
        for fields in load(text, has_dates):
            shown = {name: fields[name] for name in ("id", "property", "verdict", "time", "match")}
            alerts.append(Alert(**shown, text=fields.pop("text").rstrip("\n"), details=fields))
            taken += 1
        self._taken = taken
        return alerts

    def _warn(self) -> None:
        warn([InputWarning(*fields) for fields in json.loads(self._native.take_warnings())])
