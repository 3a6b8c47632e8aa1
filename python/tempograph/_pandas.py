"""DataFrames of pandas, in and out. The library is imported only when one is needed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ._errors import refusal
from ._values import NUMBER_FIELDS, TIME_FIELDS, as_time, ticks

if TYPE_CHECKING:
    import pandas

_INT64 = range(-(2**63) + 1, 2**63)


def to_arrow(frame: "pandas.DataFrame") -> object:
    """A DataFrame as an Arrow table. Its index counts as columns where it has names that no column has."""
    import pandas

    try:
        import pyarrow
    except ImportError as cause:
        raise ImportError("a DataFrame of pandas needs PyArrow: pip install pyarrow") from cause

    columns: list[tuple[object, Any]] = list(frame.items())
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            columns.append((name, frame.index.get_level_values(level)))
    arrays = []
    for name, column in columns:
        try:
            if isinstance(column.dtype, pandas.PeriodDtype):
                column = pandas.PeriodIndex(column).to_timestamp()
            arrays.append(pyarrow.array(column, from_pandas=True))
        except (pyarrow.ArrowException, OverflowError, TypeError) as cause:
            remedy = f"give it one, as with `log[{name!r}].astype('string')`, or drop it"
            raise refusal(f"the column `{name}` has no single type: {cause}", remedy, "<table>") from None
    return pyarrow.table(arrays, names=[str(name) for name, _ in columns])


def from_columns(columns: Sequence[tuple[str, Sequence[Any]]], has_dates: bool) -> "pandas.DataFrame":
    """Rows of results. A column has one of pandas' own types if that is exact, and else Python's objects."""
    import pandas

    def column(name: str, values: Sequence[Any]) -> Any:
        if name in TIME_FIELDS and has_dates:
            for unit, per_second in [("us", 10**6), ("ns", 10**9)]:
                if (counts := _whole(values, per_second)) is not None:
                    # The least integer stands for a missing date.
                    counts = [-(2**63) if count is None else count for count in counts]
                    dates = pandas.Series(counts, dtype="int64").to_numpy().view(f"datetime64[{unit}]")
                    return pandas.Series(dates).dt.tz_localize("UTC")
            return pandas.Series([as_time(value, has_dates) for value in values], dtype=object)
        if name in TIME_FIELDS or name in NUMBER_FIELDS:
            return pandas.Series(values, dtype=object if _whole(values, 1) is None else "Int64")
        return pandas.Series(values, dtype="string")

    return pandas.DataFrame({name: column(name, values) for name, values in columns})


def _whole(values: Sequence[Any], per_second: int) -> list[int | None] | None:
    """The values in a smaller unit, if each is missing or a whole number of it that fits into 64 bits."""
    counts: list[int | None] = []
    for value in values:
        count = None if value is None or isinstance(value, str) else ticks(value, per_second)
        if value is not None and (count is None or count not in _INT64):
            return None
        counts.append(count)
    return counts
