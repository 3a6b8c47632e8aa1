"""Checks an event log of any length on Spark, some whole cases at a time. It needs the extra `tempograph[spark]`."""

try:
    import pyarrow  # noqa: F401
    import pyspark  # noqa: F401
except ImportError as cause:
    raise ImportError("tempograph.spark needs PySpark and PyArrow: pip install 'tempograph[spark]'") from cause

from ._driver import check
from ._totals import Result, Totals

__all__ = ["Result", "Totals", "check"]
