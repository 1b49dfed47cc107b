"""One type for a column whose Parquet files disagree, as those written at different times do."""

import re
from collections.abc import Sequence

from ndlgen.data.tables.parquet import FLOATS, ParquetReader
from ndlgen.errors import InputError
from ndlgen.sql.dialects import DUCKDB

_INTEGER = re.compile(r"U?(?:TINY|SMALL|BIG|HUGE)INT|U?INTEGER")
_DECIMAL = re.compile(r"DECIMAL\(\d+, ?(\d+)\)")
_BY_PRECISION = (
    ("DATE", "TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP", "TIMESTAMP_NS"),
    ("TIME", "TIME_NS"),
)
_MOST_DIGITS = 38


def common_type(name: str, files: Sequence[ParquetReader]) -> str:
    """The DuckDB type that loses nothing of a column's values in any of some files."""
    if len({file.types[name] for file in files}) > 1:
        # A column of nothing but nulls is written with any type.
        count = f"SELECT count({DUCKDB.identifier(name)})"
        files = [file for file in files if file.ask(f"{count} FROM {file.table}")[0][0]] or files[
            :1
        ]
    kinds = {file.types[name]: file for file in files}
    if len(kinds) == 1:
        return min(kinds)
    if all(_INTEGER.fullmatch(k) or _DECIMAL.fullmatch(k) or k in FLOATS for k in kinds):
        return _common_number(name, files)
    for ladder in _BY_PRECISION:
        if kinds.keys() <= set(ladder):
            return max(kinds, key=ladder.index)
    (first, one), (second, other), *_ = kinds.items()
    message = f"its column {name} is {second}, but {first} in {one.location}, in the same table"
    raise InputError(message, other.location, "write all the files of a table with the same types")


def _common_number(name: str, files: Sequence[ParquetReader]) -> str:
    kinds = {file.types[name] for file in files}
    scales = [int(found[1]) for found in map(_DECIMAL.fullmatch, kinds) if found]
    if not kinds.isdisjoint(FLOATS):
        # One gap makes pandas turn a column of integers into floats.
        floats = (file.floats[name] for file in files if name in file.floats)
        is_whole = any(map(_INTEGER.fullmatch, kinds)) and not any(f.has_fraction for f in floats)
        return "HUGEINT" if is_whole and not scales else "DOUBLE"
    return f"DECIMAL({_MOST_DIGITS},{max(scales)})" if scales else "HUGEINT"
