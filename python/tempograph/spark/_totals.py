"""The result of a check on Spark, and how it is summed up from the pieces."""

import json
import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from pyspark.sql import DataFrame

from .._errors import InputWarning, refusal, warn
from .._values import VERDICTS, Verdict

_COUNTED = re.compile(r"(.*) \((\d+) in all\)", re.DOTALL)


@dataclass(frozen=True)
class Totals:
    """One rule's figures for the whole log."""

    verdict: Verdict
    checked: int | None
    """How many instances it has, those that hold too, unless a limit was hit first."""
    counts: dict[Verdict, int]
    """How many of those have each verdict but `holds`."""
    reason: str | None
    """Why the verdict is unknown, or some instances are."""


@dataclass(frozen=True)
class Result:
    """What `tempograph.spark.check` finds. It is true if all rules hold."""

    violations: DataFrame
    """The rows of `--csv`, in no order. They are kept on the executors' disks, so using them checks nothing again."""
    totals: dict[str, Totals]
    """By the rules' names."""
    _kept: DataFrame = field(repr=False)

    def unpersist(self) -> None:
        """Frees the executors' disks. Using the violations after that checks the log again."""
        self._kept.unpersist()

    def __bool__(self) -> bool:
        return all(totals.verdict == "holds" for totals in self.totals.values())


def sum_up(summaries: list[str]) -> dict[str, Totals]:
    """The totals of all pieces. It raises the first error that one has met, and issues their warnings."""
    pieces = [json.loads(summary) for summary in summaries]
    for piece in pieces:
        if "error" in piece:
            _, message, file, _, remedy = piece["error"]
            # A row of a piece is none that the user could find.
            raise refusal(message, remedy, file)
    warn(_of_log([InputWarning(*fields) for piece in pieces for fields in piece["warnings"]]))
    return {parts[0]["name"]: _totals(parts) for parts in zip(*(it["outcomes"] for it in pieces), strict=True)}


def _totals(parts: tuple[dict[str, Any], ...]) -> Totals:
    # That one piece lacks a key or a match says nothing about the log.
    everywhere = set.intersection(*({(it[1], it[3]) for it in part["warnings"]} for part in parts))
    warn(InputWarning(*it) for it in parts[0]["warnings"] if (it[1], it[3]) in everywhere)
    checked = [part["checked"] for part in parts]
    return Totals(
        verdict=min((part["verdict"] for part in parts), key=VERDICTS.index),
        checked=None if None in checked else sum(checked),
        counts={verdict: sum(part["counts"].get(verdict, 0) for part in parts) for verdict in VERDICTS[:-1]},
        reason=next((part["reason"] for part in parts if part["reason"]), None),
    )


def _of_log(warnings: list[InputWarning]) -> list[InputWarning]:
    """Each warning about the log once, with the counts of all pieces added up."""
    counts: Counter[tuple[str, str | None]] = Counter()
    for warning in warnings:
        counted = _COUNTED.fullmatch(warning.message)
        counts[counted[1] if counted else warning.message, warning.help] += int(counted[2]) if counted else 0
    messages = [(f"{what} ({count} in all)" if count else what, remedy) for (what, remedy), count in counts.items()]
    return [InputWarning(f"warning: {message}", message, None, None, remedy) for message, remedy in messages]
