"""What `check` finds."""

import html
import json
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from . import _native, _pandas
from ._errors import InputWarning
from ._values import NUMBER_FIELDS, TIME_FIELDS, VERDICTS, Number, Time, Verdict, as_time, load

if TYPE_CHECKING:
    import pandas

_LEAST_EXPLAINED = 64


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why something has its verdict. It prints as the command's lines."""

    text: str
    tree: dict[str, Any] | None
    """As `explanation` in the command's JSON. It is missing if a limit was hit, and the text then says which."""

    def __repr__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Instance:
    """A row of `--csv`: a match of a rule's outer pattern, or a rule that has none and fails as a whole."""

    property: str
    verdict: Verdict
    time: Time
    match: dict[str, str]
    """The id of each named element."""
    labels: dict[str, str] = field(repr=False)
    """Their labels, under the option `labels`."""
    breach: str | None
    """The kind of violation, such as `late`, `never` or `bound`."""
    failed_at: Time | None = field(repr=False)
    deadline: Time | None = field(repr=False)
    met_at: Time | None = field(repr=False)
    late_by: Number | None = field(repr=False)
    """In seconds."""
    last_met_at: Time | None = field(repr=False)
    value: Number | None = field(repr=False)
    bound: Number | None = field(repr=False)
    reason: str
    """In one line."""
    witnesses: list[dict[str, Any]] = field(repr=False)
    """If it depends on unknowns or on skew: values for each verdict, as in the command's JSON."""
    _explain: Callable[[], Explanation | None] = field(repr=False, compare=False)

    @cached_property
    def explanation(self) -> Explanation | None:
        """It is worked out when it is first read. What involves unknown values has none."""
        return self._explain()


class _Explanations:
    """Explains a rule's rows in blocks that double, since each block indexes the trace anew."""

    def __init__(self, checked: _native.Checked, position: int, has_dates: bool) -> None:
        self._checked, self._position, self._has_dates = checked, position, has_dates
        self._known: dict[int, Explanation | None] = {}

    def of(self, row: int) -> Explanation | None:
        if row not in self._known:
            count = max(_LEAST_EXPLAINED, len(self._known))
            first = max(0, row - count + 1) if row + 1 in self._known else row
            block = load(self._checked.explain(self._position, first, count), self._has_dates)
            self._known.update((at, told and Explanation(*told)) for at, told in enumerate(block, first))
        return self._known[row]


class Outcome:
    """The result for one rule. It prints as the command's text."""

    name: str
    verdict: Verdict
    checked: int | None
    """How many instances it has, those that hold too, unless it has no outer pattern or a limit was hit first."""
    counts: dict[Verdict, int]
    """How many of those have each verdict but `holds`."""
    reason: str | None
    """Why the verdict is unknown, or some instances are."""
    hint: str | None
    """What might help against that."""
    encoding: str
    replayed: int
    """How many instances the direct evaluator has confirmed."""
    explanation: Explanation | None
    """Of a rule without instances."""
    witnesses: list[dict[str, Any]]
    warnings: list[InputWarning]

    def __init__(self, summary: dict[str, Any], checked: _native.Checked, position: int, has_dates: bool) -> None:
        self.name, self.verdict, self.checked = summary["name"], summary["verdict"], summary["checked"]
        self.counts = {verdict: summary["counts"].get(verdict, 0) for verdict in VERDICTS[:-1]}
        self.reason, self.hint, self.encoding = summary["reason"], summary["hint"], summary["encoding"]
        self.replayed, self.witnesses = summary["replayed"], summary["witnesses"]
        self.explanation = summary["explanation"] and Explanation(*summary["explanation"])
        self.warnings = [InputWarning(*fields) for fields in summary["warnings"]]
        self._text: str = summary["text"].rstrip("\n")
        self._checked, self._position, self._has_dates = checked, position, has_dates

    @cached_property
    def instances(self) -> list[Instance]:
        """Those that do not hold, or all under the option `all_instances`, worst first."""
        columns = dict(self._checked.table(self._position))
        for name in TIME_FIELDS:
            columns[name] = [as_time(value, self._has_dates) for value in columns[name]]
        names = ["property", "verdict", "breach", "reason", *TIME_FIELDS, *NUMBER_FIELDS]
        explanations = _Explanations(self._checked, self._position, self._has_dates)
        instances = []
        for row, (ids, labels, witnesses) in enumerate(json.loads(self._checked.matches(self._position))):
            witnesses = load(witnesses, self._has_dates) if witnesses else []
            cells: dict[str, Any] = {name: columns[name][row] for name in names}
            explain = partial(explanations.of, row)
            instances.append(
                Instance(**cells, match=dict(ids), labels=dict(labels), witnesses=witnesses, _explain=explain)
            )
        return instances

    @cached_property
    def violations(self) -> list[Instance]:
        """The instances that are violated, worst first."""
        return [instance for instance in self.instances if instance.verdict == "violated"]

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows of `--csv` for this rule."""
        return _pandas.from_columns(self._checked.table(self._position), self._has_dates)

    def assert_holds(self, *, allow_pending: bool = False, deny_warnings: bool = False) -> None:
        """As `Result.assert_holds`, for this rule alone."""
        __tracebackhide__ = True
        _assert_holds([self], allow_pending, deny_warnings)

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __repr__(self) -> str:
        return self._text


class Result(Mapping[str, Outcome]):
    """Each rule's outcome, by name. It is true if all hold, prints as the command's text, and shows in a notebook as
    the report. It keeps the log in memory, for what is worked out later."""

    def __init__(self, checked: _native.Checked, has_dates: bool) -> None:
        summaries = enumerate(load(checked.summaries(), has_dates))
        self._outcomes = {it["name"]: Outcome(it, checked, position, has_dates) for position, it in summaries}
        self._checked, self._has_dates = checked, has_dates

    @property
    def verdict(self) -> Verdict:
        """The worst of the rules' verdicts."""
        return min((outcome.verdict for outcome in self.values()), key=VERDICTS.index)

    @cached_property
    def violations(self) -> list[Instance]:
        """Those of all rules."""
        return [violation for outcome in self.values() for violation in outcome.violations]

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows of `--csv`, with dates as dates and numbers as numbers."""
        return _pandas.from_columns(self._checked.table(None), self._has_dates)

    def write_csv(self, path: str | os.PathLike[str]) -> None:
        """Writes the file of `--csv`, which is made for spreadsheets."""
        self._checked.write_csv(path)

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Writes the page of `--report`."""
        self._checked.write_report(path)

    def assert_holds(self, *, allow_pending: bool = False, deny_warnings: bool = False) -> None:
        """Raises an `AssertionError` with the worst violations and their explanations, unless every rule holds.

        With `deny_warnings`, a rule also fails if it has a warning, such as that nothing matches its pattern.
        """
        __tracebackhide__ = True
        _assert_holds(list(self.values()), allow_pending, deny_warnings)

    def __getitem__(self, name: str) -> Outcome:
        return self._outcomes[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._outcomes)

    def __len__(self) -> int:
        return len(self._outcomes)

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __repr__(self) -> str:
        return "\n".join(map(repr, self.values()))

    def _repr_html_(self) -> str:
        # The frame keeps the report's styles and scripts apart from the notebook's.
        return (
            '<iframe title="tempograph report" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 48rem; border: 0" srcdoc="{html.escape(self._checked.report())}"></iframe>'
        )


def _assert_holds(outcomes: list[Outcome], allow_pending: bool, deny_warnings: bool) -> None:
    # This has pytest show the caller's line instead of ours.
    __tracebackhide__ = True
    passing = ("holds", "pending") if allow_pending else ("holds",)
    faults = [repr(outcome) for outcome in outcomes if outcome.verdict not in passing]
    faults += [str(warning) for outcome in outcomes if deny_warnings for warning in outcome.warnings]
    if faults:
        raise AssertionError("\n".join(faults))
