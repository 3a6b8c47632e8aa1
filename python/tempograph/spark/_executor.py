"""What an executor does with a partition."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pyarrow
import pyarrow.compute

from .. import _native
from .._errors import InputError
from .._options import CheckOptions, settings_of
from . import _log, _rows


@dataclass(frozen=True)
class Job:
    """All that the pieces of one log share."""

    rules: tuple[str, str]
    """The name and the text of the property file."""
    options: dict[str, Any]
    start: str
    columns: list[str]
    events_per_piece: int
    schema: Any

    def run(self, batches: Iterable[Any]) -> Iterator[Any]:
        """Checks a partition piece by piece, so that its length does not matter to the memory."""
        rules, settings = _native.Rules.parse(*self.rules), settings_of(self.options, CheckOptions)
        for piece in pieces((batch.rename_columns(self.columns) for batch in batches), self.events_per_piece):
            try:
                yield self._check(piece.drop_columns(_log.CASE_KEY), rules, settings)
            except InputError as error:
                # Spark would wrap it in a stack trace, and try the task again.
                yield _rows.batch(self.schema, [], json.dumps({"error": error.args}))
                return

    def _check(self, piece: Any, rules: _native.Rules, settings: _native.Settings) -> Any:
        trace = _native.read_piece(piece, self.start, _log.INDEX if _log.INDEX in self.columns else None, settings)
        checked = _native.Checked(rules, trace, settings)
        kept = ("name", "verdict", "checked", "counts", "reason", "warnings")
        outcomes = [{field: outcome[field] for field in kept} for outcome in json.loads(checked.summaries())]
        summary = {"outcomes": outcomes, "warnings": json.loads(trace.warnings())}
        return _rows.batch(self.schema, checked.table(None), json.dumps(summary))


def pieces(batches: Iterable[Any], size: int) -> Iterator[Any]:
    """Cuts rows that are sorted by case into tables, each of which ends with the case that has its `size`th row."""
    held, count = [], 0
    last_case = None
    for batch in batches:
        while batch.num_rows:
            if count < size:
                length = min(size - count, batch.num_rows)
                last_case = batch[_log.CASE_KEY][length - 1]
            else:
                # This counts nothing if the last event had no case.
                length = pyarrow.compute.sum(pyarrow.compute.equal(batch[_log.CASE_KEY], last_case)).as_py() or 0
            held.append(batch.slice(0, length))
            batch, count = batch.slice(length), count + length
            if length == 0:
                yield pyarrow.Table.from_batches(held)
                held, count = [], 0
    if held:
        yield pyarrow.Table.from_batches(held)
