"""Rows from Python values: tuples, or the data frames of pandas, Polars and Arrow."""

import json
from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from math import nan
from numbers import Integral, Number, Real
from typing import Any, cast
from uuid import UUID

from ndlgen import deadline
from ndlgen.data.tables.parquet import missing_values
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row
from ndlgen.xsd.literals import from_cell

_BY_CLASS = (
    (bool, "BOOLEAN"),
    (Integral, "BIGINT"),
    (float, "DOUBLE"),
    (Decimal, "DECIMAL"),
    (datetime, "TIMESTAMP"),
    (date, "DATE"),
    (time, "TIME"),
    (timedelta, "INTERVAL"),
    (bytes, "BLOB"),
    (bytearray, "BLOB"),
    (UUID, "UUID"),
)
_BY_DTYPE = {"bool": "BOOLEAN", "float16": "FLOAT", "float32": "FLOAT"}
_MOST_DIGITS = 38


def rows_of(name: str, table: Any) -> list[Row]:
    """The rows as text, all of one width. A value that stands alone is a row of one cell."""
    place = f"<data for {name}>"
    if isinstance(table, Mapping | bytes) or not (
        isinstance(table, Iterable) or hasattr(table, "itercolumns")
    ):
        raise InputError(
            f"expected tuples, a data frame or a path, not {type(table).__name__}", Location(place)
        )
    rows: list[Row] = []
    missing = 0
    for number, record in enumerate(_records(table), 1):
        is_row = type(record) is tuple or (
            isinstance(record, Iterable) and not isinstance(record, str | bytes | Mapping | Set)
        )
        cells = record if is_row else (record,)
        row = tuple([c if type(c) is str else _text(c, Location(place, number)) for c in cells])
        if None in row:
            missing += 1
        elif not row or (rows and len(row) != len(rows[0])):
            expected = f"those before have {len(rows[0])}" if rows else "a fact has 1 or 2"
            message = f"this row has {len(row)} values, but {expected}"
            raise InputError(message, Location(place, number))
        else:
            rows.append(tuple([from_cell(c) if c[:1] in '"<' else c for c in cast(Row, row)]))
    if missing:
        warn(missing_values(missing), Location(place))
    return rows


def typed_columns(frame: Any, place: str) -> list[tuple[str, list[str | None]]]:
    """For each column of a data frame, its DuckDB type and the text from which that is cast.

    A column of mixed values is text. So is one of lists or dictionaries, in JSON.
    """
    found = []
    for values in _columns(frame):
        deadline.check()
        kind = _sql_type([value for value in values if value is not None])
        found.append((kind, [_cell(v, kind, place, row) for row, v in enumerate(values, 1)]))
    return found


def _sql_type(values: Sequence[Any]) -> str:
    kinds = {_type_of(value) for value in {(type(v), _zone(v)): v for v in values}.values()}
    if kinds == {"BIGINT"}:
        largest = max(abs(int(value)) for value in values)
        return "BIGINT" if largest < 2**63 else "HUGEINT" if largest < 2**127 else "VARCHAR"
    if kinds in ({"DECIMAL"}, {"DECIMAL", "BIGINT"}):
        return _decimal_type([Decimal(str(value)) for value in values])
    if kinds == {"TIMESTAMP"} and any(getattr(value, "nanosecond", 0) for value in values):
        return "TIMESTAMP_NS"
    if kinds == {"TIMESTAMP WITH TIME ZONE"} and any(getattr(v, "nanosecond", 0) for v in values):
        return "TIMESTAMPTZ_NS"
    if kinds == {"BIGINT", "DOUBLE"}:
        return "DOUBLE"
    return kinds.pop() if len(kinds) == 1 else "VARCHAR"


def _type_of(value: object) -> str:
    """NumPy's own scalars are told by their ``dtype``."""
    dtype = "" if isinstance(value, Iterable) else str(getattr(value, "dtype", ""))
    if dtype in _BY_DTYPE:
        return _BY_DTYPE[dtype]
    kind = next((name for python, name in _BY_CLASS if isinstance(value, python)), "VARCHAR")
    return f"{kind} WITH TIME ZONE" if _zone(value) else kind


def _zone(value: object) -> bool:
    return getattr(value, "tzinfo", None) is not None


def _decimal_type(values: Sequence[Decimal]) -> str:
    if not all(value.is_finite() for value in values):
        return "DOUBLE"
    scale = max(0, *(-int(value.as_tuple().exponent) for value in values))
    digits = max(1, *(value.adjusted() + 1 for value in values)) + scale
    return f"DECIMAL({digits},{scale})" if digits <= _MOST_DIGITS else "VARCHAR"


def _cell(value: Any, kind: str, place: str, row: int) -> str | None:
    if type(value) is str or value is None:
        return value
    if isinstance(value, bytes | bytearray):
        return (
            "".join(f"\\x{byte:02X}" for byte in value) if kind == "BLOB" else value.hex().upper()
        )
    if isinstance(value, Iterable) and not isinstance(value, str):
        return json.dumps(value, ensure_ascii=False, default=_for_json)
    if isinstance(value, timedelta):
        microseconds = value // timedelta(microseconds=1)
        return f"{microseconds} microseconds" if kind == "INTERVAL" else str(value)
    if isinstance(value, Decimal):
        return f"{value:f}"
    is_span = type(value).__name__ in ("Period", "Interval")  # Those of pandas.
    return str(value) if is_span else _text(value, Location(place, row))


def _for_json(value: object) -> object:
    """NumPy's arrays and numbers become Python's."""
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _records(table: Any) -> Iterable[Any]:
    if any(hasattr(table, name) for name in ("itertuples", "iter_rows", "itercolumns")):
        return zip(*_columns(table), strict=True)
    return _pandas_values(table) if hasattr(table, "notna") else iter(table)


def _columns(frame: Any) -> list[Sequence[Any]]:
    """The values of a frame of pandas, Arrow or Polars."""
    if hasattr(frame, "itertuples"):
        return [_pandas_values(column) for _, column in frame.items()]
    if hasattr(frame, "itercolumns"):
        return [_with_ids(column.to_pylist()) for column in frame.itercolumns()]
    columns = list(zip(*frame.iter_rows(), strict=True)) or [() for _ in frame.columns]
    return list(map(_with_ids, columns))


def _pandas_values(column: Any) -> Sequence[Any]:
    # Widening a float32 would turn 0.1 into 0.10000000149.
    is_narrow = str(getattr(column.dtype, "numpy_dtype", column.dtype)) == "float32"
    values = column.to_numpy("float32", na_value=nan) if is_narrow else column.tolist()
    cells = [v if there else None for v, there in zip(values, column.notna(), strict=True)]
    return _with_ids(cells) if column.dtype.kind == "f" else cells


def _with_ids(column: Sequence[Any]) -> Sequence[Any]:
    """One gap makes pandas turn a column of integers into floats: 7 must not become "7.0"."""
    present = [v for v in column if v is not None and v == v]
    is_whole = (isinstance(v, Real) and not isinstance(v, int) and v % 1 == 0 for v in present)
    if len(present) == len(column) or not all(is_whole):
        return column
    return [None if v is None or v != v else int(v) for v in column]


def _text(value: object, location: Location) -> str | None:
    if value is None or type(value).__name__ == "NAType":
        return None
    if isinstance(value, str):
        return "".join(value)  # A subclass, such as an enum, may print as something else.
    if isinstance(value, Number | date | time | UUID):
        return str(value) if value == value else None  # NaN and NaT differ from themselves.
    if getattr(value, "dtype", None) == "bool" and not isinstance(value, Iterable):
        return str(value)
    raise InputError(f"a value must be text or a number, not {type(value).__name__}", location)
