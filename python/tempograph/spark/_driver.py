"""What the driver does: it fixes all that the pieces must agree on, and has the executors check them."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Unpack

from pyspark import StorageLevel
from pyspark.sql import DataFrame, SparkSession, is_remote
from pyspark.sql import functions as sql

from .. import _native, _pandas
from .._errors import refusal, warn
from .._inputs import Rules, Trace, read_rules
from .._options import CheckOptions, ColumnOptions, EngineOptions, GivenTime, Names, settings_of
from . import _log, _rows
from ._executor import Job
from ._totals import Result, sum_up

if TYPE_CHECKING:
    import pandas


class Options(EngineOptions, ColumnOptions, total=False):
    """Those of `tempograph.check` that can mean the same in pieces. Skew cannot: it ties all times together."""

    all_instances: bool
    at: GivenTime | None
    audit: bool
    end: GivenTime | None
    labels: Names | None
    open: bool


def check(
    rules: Rules,
    dataframe: "DataFrame | pandas.DataFrame | str | os.PathLike[str]",
    *,
    case: str | None = None,
    order: str | None = None,
    partitions: int | None = None,
    events_per_piece: int = 100_000,
    **options: Unpack[Options],
) -> Result:
    """Checks an event log on Spark's executors. The violations are those that `tempograph.check` finds.

    :param dataframe: The log. A DataFrame of pandas, or the path of Parquet files, goes to the active session, or else
        to a new local one.
    :param case: The column that names the case, unless it has one of the usual names.
    :param order: A column that orders events with the same time. Without it they keep the order of the rows.
    :param partitions: Into how many to split the log. By default Spark chooses.
    :param events_per_piece: About how many events an executor holds at once. A case is never cut.
    :raises InputError: If a rule reads anything outside its case.
    """
    settings_of(options, Options)
    if events_per_piece < 1 or partitions is not None and partitions < 1:
        raise ValueError("'events_per_piece' and 'partitions' must be at least 1")
    parsed, log = read_rules(rules), _as_spark(dataframe)
    if order is not None and order not in log.columns:
        raise refusal(f"there is no column `{order}`", "`order` names the column that orders ties", _log.NAME)
    settings = settings_of({**options, "case_column": case}, CheckOptions)
    sample = _native.Sample(parsed, _log.extremes(log), settings)
    time = _log.time_column(log, sample.time_columns)
    # Of the sample's warnings, only those about the choice of columns and units hold for the log.
    warn(warning for warning in Trace(sample.trace).warnings if warning.help and warning.line is None)
    needs_index = sample.reads_index or _log.has_caseless_events(log, sample.case_column)
    columns = [name for name, _ in _native.Checked(parsed, sample.trace, settings).table(None)]
    schema = _rows.schema(columns, sample.trace.has_dates())
    # A unit keeps a piece from wondering whether its numbers are dates, which the sample has settled.
    fixed = {"case_column": sample.case_column, "time_column": time, "time_unit": options.get("time_unit") or "s"}
    arranged = _log.arrange(log, sample.case_column, time, order, partitions, needs_index)
    job = Job(
        rules=parsed.source(),
        options={"threads": 1, **options, **fixed, "end": sample.end},
        start=sample.start,
        columns=arranged.columns,
        events_per_piece=events_per_piece,
        schema=schema,
    )
    # Spark cannot hand over columns whose names have dots, so the job names them again.
    numbered = arranged.toDF(*(f"column{position}" for position in range(len(job.columns))))
    with _this_python(log.sparkSession):
        rows = numbered.mapInArrow(job.run, _rows.spark_schema(schema)).persist(StorageLevel.DISK_ONLY)
    is_summary = sql.col(_rows.SUMMARY).isNotNull()
    try:
        totals = sum_up([row[0] for row in rows.filter(is_summary).select(_rows.SUMMARY).collect()])
    except BaseException:
        rows.unpersist()
        raise
    return Result(rows.filter(~is_summary).drop(_rows.SUMMARY), totals, rows)


@contextmanager
def _this_python(session: SparkSession) -> Iterator[None]:
    """Has a local session run functions in the Python that has this package, and not in the first on the PATH."""
    if is_remote() or "PYSPARK_PYTHON" in os.environ or not str(session.sparkContext.master).startswith("local"):
        yield
        return
    context = session.sparkContext
    usual, context.pythonExec = context.pythonExec, sys.executable
    try:
        yield
    finally:
        context.pythonExec = usual


def _as_spark(log: object) -> DataFrame:
    if isinstance(log, DataFrame):
        return log
    if isinstance(log, str | os.PathLike):
        return SparkSession.builder.getOrCreate().read.parquet(os.fspath(log))
    import pandas

    if isinstance(log, pandas.DataFrame):
        return SparkSession.builder.getOrCreate().createDataFrame(_pandas.to_arrow(log))
    raise TypeError(f"the log must be a DataFrame or the path of Parquet files, not {type(log).__name__}")
