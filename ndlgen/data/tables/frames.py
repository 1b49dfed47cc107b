"""Rows from Python values: tuples, or the data frames of pandas, Polars and Arrow."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from datetime import date, time
from numbers import Number, Real
from typing import Any, cast
from uuid import UUID

from ndlgen.data.tables.parquet import missing_values
from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Row
from ndlgen.xsd.literals import from_cell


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


def cells_of(frame: Any, place: str) -> Iterator[list[str | None]]:
    """The rows of a data frame as text. A value that cannot be text, such as a list, is missing."""
    for number, record in enumerate(_records(frame), 1):
        location = Location(place, number)
        yield [None if isinstance(c, list | dict) else _text(c, location) for c in record]


def _records(table: Any) -> Iterable[Any]:
    if hasattr(table, "itertuples"):
        return zip(*(_pandas_values(column) for _, column in table.items()), strict=True)
    if hasattr(table, "iter_rows"):
        return zip(*map(_with_ids, zip(*table.iter_rows(), strict=True)), strict=True)
    if hasattr(table, "itercolumns"):
        return zip(*(_with_ids(column.to_pylist()) for column in table.itercolumns()), strict=True)
    return _pandas_values(table) if hasattr(table, "notna") else iter(table)


def _pandas_values(column: Any) -> Sequence[Any]:
    # Widening a float32 would turn 0.1 into 0.10000000149.
    values = column.to_numpy() if column.dtype == "float32" else column.tolist()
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
