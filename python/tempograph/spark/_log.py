"""Spark's part of the work: what must be known of the whole log, and its arrangement by case."""

from itertools import accumulate
from typing import Any

from pyspark.sql import Column, DataFrame, Window, types
from pyspark.sql import functions as sql

from .._errors import refusal

NAME = "<table>"

# The columns that are added to the log. No usual name of a column is like them.
CASE_KEY = "tempograph-case"
INDEX = "tempograph-index"
_ROW = "tempograph-row"
_RANGE = "tempograph-range"

_RANGES = 256
_TIMES = (types.TimestampType, types.TimestampNTZType, types.DateType, types.NumericType)


def column(name: str) -> Column:
    """A column whose name may have dots or backticks."""
    return sql.col("`" + name.replace("`", "``") + "`")


def extremes(log: DataFrame) -> Any:
    """Two rows, as an Arrow table, with a value of every column: the least and the greatest of any that may be time."""
    ends = []
    for field in log.schema:
        values, may_be_time = column(field.name), isinstance(field.dataType, _TIMES)
        ends.append([sql.min(values), sql.max(values)] if may_be_time else [sql.first(values, ignorenulls=True)] * 2)
    rows = [sql.struct(*(end[row].alias(name) for end, name in zip(ends, log.columns, strict=True))) for row in (0, 1)]
    both = log.agg(sql.array(*rows).alias("rows"), sql.count(sql.lit(1)).alias("count"))
    return both.filter(sql.col("count") > 0).select(sql.inline("rows")).toArrow()


def time_column(log: DataFrame, chosen: list[str]) -> str:
    """The one column of times. Spelled times will not do: how they are read can depend on the other rows."""
    if len(chosen) != 1 or not isinstance(log.schema[chosen[0]].dataType, _TIMES):
        names = " and ".join(f"`{name}`" for name in chosen)
        message = f"on Spark the time must be one column of timestamps or numbers, and not {names}"
        raise refusal(message, "convert it first, as with `pyspark.sql.functions.to_timestamp`", NAME)
    return chosen[0]


def has_caseless_events(log: DataFrame, case: str) -> bool:
    """Whether some event may lack a case. Such a one is named after its index."""
    return not log.filter(column(case).isNull() | column(case).cast("string").isin("", "NaN")).isEmpty()


def arrange(
    log: DataFrame, case: str, time: str, order: str | None, partitions: int | None, needs_index: bool
) -> DataFrame:
    """The log with each case in one run of rows of one partition, in its order."""
    # Bytes are equal only if the ids are, whatever collation the column has.
    log = log.withColumns(
        {_ROW: sql.monotonically_increasing_id(), CASE_KEY: column(case).cast("string").cast("binary")}
    )
    ties = [column(name) for name in (order, _ROW) if name is not None]
    if needs_index:
        log = _with_index(log, time, ties)
    # An event without a case can go anywhere.
    home = [column(CASE_KEY), sql.when(column(CASE_KEY).isNull(), column(INDEX if needs_index else CASE_KEY))]
    split = log.repartition(*home) if partitions is None else log.repartition(partitions, *home)
    return split.sortWithinPartitions(column(CASE_KEY), *ties).drop(_ROW)


def _with_index(log: DataFrame, time: str, ties: list[Column]) -> DataFrame:
    """Numbers all events by time. They are numbered within ranges of time, so that no executor has to sort all."""
    is_number = isinstance(log.schema[time].dataType, types.NumericType)
    # Any function of the time that never falls will do for the ranges, so it need not be exact.
    rough = column(time) if is_number else sql.unix_date(column(time).cast("date"))
    if isinstance(log.schema[time].dataType, types.TimestampType):
        rough = sql.unix_micros(column(time))
    rough = sql.coalesce(rough.cast("double"), sql.lit(0.0))
    shares = [step / _RANGES for step in range(1, _RANGES)]
    limits = sorted(set(log.agg(sql.percentile_approx(rough, shares)).collect()[0][0]))
    log = log.withColumn(_RANGE, sql.size(sql.filter(sql.lit(limits), lambda limit: limit <= rough)))
    sizes = {row[0]: row[1] for row in log.groupBy(column(_RANGE)).count().collect()}
    firsts = sql.array(*(sql.lit(it).cast("long") for it in accumulate(sizes.get(at - 1, 0) for at in range(_RANGES))))
    place = sql.row_number().over(Window.partitionBy(column(_RANGE)).orderBy(column(time), *ties))
    return log.withColumn(INDEX, sql.get(firsts, column(_RANGE)) + place - 1).drop(_RANGE)
