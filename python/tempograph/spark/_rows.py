"""The rows that executors give back: those of `--csv`, and a summary of each piece."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import pyarrow
from pyspark.sql.pandas.types import from_arrow_schema
from pyspark.sql.types import StructType

from .._values import NUMBER_FIELDS, TIME_FIELDS, Number

SUMMARY = "tempograph-summary"

_DIGITS, _PLACES = 38, 12


def schema(columns: Sequence[str], has_dates: bool) -> Any:
    """The columns with their types, as an Arrow schema."""
    number = pyarrow.decimal128(_DIGITS, _PLACES)
    types = dict.fromkeys(NUMBER_FIELDS, number)
    types |= dict.fromkeys(TIME_FIELDS, pyarrow.timestamp("us", "UTC") if has_dates else number)
    return pyarrow.schema([(name, types.get(name, pyarrow.string())) for name in [*columns, SUMMARY]])


def spark_schema(schema: Any) -> StructType:
    """The same as Spark wants it."""
    return from_arrow_schema(schema)


def batch(schema: Any, columns: Sequence[tuple[str, Sequence[Any]]], summary: str) -> Any:
    """The rows of a piece, and after them one that has only its summary."""
    given, count = dict(columns), len(columns[0][1]) if columns else 0
    arrays = []
    for field in schema:
        values = given.get(field.name, [None] * count)
        if field.type != pyarrow.string():
            convert = _decimal if pyarrow.types.is_decimal(field.type) else _microseconds
            values = [None if value is None else convert(value) for value in values]
        arrays.append(pyarrow.array([*values, summary if field.name == SUMMARY else None], field.type))
    return pyarrow.record_batch(arrays, schema=schema)


def _decimal(number: Number) -> Decimal | None:
    digits = round(Fraction(number) * 10**_PLACES)
    return Decimal(f"{digits}e-{_PLACES}") if abs(digits) < 10**_DIGITS else None


def _microseconds(seconds: Number) -> int | None:
    count = math.floor(Fraction(seconds) * 10**6)
    return count if abs(count) < 2**63 else None
