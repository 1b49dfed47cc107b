"""The datatypes that a mapping gets from Parquet files and data frames."""

import re
from contextlib import closing
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from unittest import mock
from uuid import UUID

import pandas
import pyarrow
import pytest
from pyarrow import parquet

from ndlgen.data import DataOptions
from ndlgen.data.store import database
from ndlgen.data.store.parts import Scratch
from ndlgen.data.store.source import Source
from ndlgen.data.tables.wide_files import FrameTable, ParquetTable
from ndlgen.errors import InputError, LimitError
from ndlgen.read import limits
from ndlgen.sql.schema import NATURAL
from ndlgen.xsd.literals import XSD

NOON = datetime(2020, 3, 4, 12)
BY_KIND = {
    "boolean": (True, "boolean", "true"),
    "integer": (7, "integer", "7"),
    "floating": (0.5, "double", "0.5"),
    "decimal": (Decimal("1.25"), "decimal", "1.25"),
    "date": (NOON.date(), "date", "2020-03-04"),
    "time": (time(12), "time", "12:00:00"),
    "timestamp": (NOON, "dateTime", "2020-03-04 12:00:00"),
    "binary": (b"ab", "hexBinary", "ab"),
    "large_binary": (b"ab", "hexBinary", "ab"),
    "binary_view": (b"ab", "hexBinary", "ab"),
    "fixed_size_binary": (b"ab", "hexBinary", "ab"),
    "string": ("007", None, "007"),
    "large_string": ("007", None, "007"),
    "string_view": ("007", None, "007"),
}
UNITS = ["s", "ms", "us", "ns"]
WITH_PARAMETERS = [
    *(getattr(pyarrow, name)(9, 2) for name in dir(pyarrow) if name.startswith("decimal")),
    *map(pyarrow.time32, UNITS[:2]),
    *map(pyarrow.time64, UNITS[2:]),
    *map(pyarrow.timestamp, UNITS),
    pyarrow.binary(2),
]


def arrow_types():
    """Each type that pyarrow can make without parameters, and each unit of the others."""
    makers = (getattr(pyarrow, name) for name in dir(pyarrow) if name.islower())
    plain = (make() for make in makers if re.match(r"\w+\(\)\s+Create", make.__doc__ or ""))
    found = [*(k for k in plain if type(k) is pyarrow.DataType), pyarrow.binary(), *WITH_PARAMETERS]
    # R2RML gives intervals no datatype.
    return [kind for kind in dict.fromkeys(found) if not re.search("null|interval", str(kind))]


def seen(*files):
    """The datatype of the first column, and its values as DuckDB prints them."""
    union = " UNION ALL ".join(file.select() for file in files)
    with database.session() as session:
        rows = session.execute(f"SELECT a::VARCHAR FROM ({union}) ORDER BY a")
    (column,) = {file.columns[0] for file in files}
    return NATURAL.get(column.type, "").removeprefix(XSD) or None, [text for (text,) in rows]


def in_parquet(folder, *tables, **options):
    files = []
    for number, table in enumerate(tables):
        parquet.write_table(pyarrow.table(table), path := folder / f"{number}.parquet")
        ParquetTable(Source(path, DataOptions(**options), Scratch())).join(files)
    return files


def in_frame(frame):
    with closing(Scratch()) as scratch:
        return seen(FrameTable("t", frame, scratch))


def test_the_catalogue_of_arrow_is_found():
    assert {pyarrow.uint64(), pyarrow.float16(), pyarrow.string_view()} < set(arrow_types())


@pytest.mark.parametrize("kind", arrow_types(), ids=str)
@pytest.mark.parametrize("home", ["parquet", "arrow", "pandas"])
def test_each_type_of_arrow_has_its_datatype(tmp_path, kind, home):
    (name,) = (name for name in BY_KIND if getattr(pyarrow.types, f"is_{name}")(kind))
    value, datatype, text = BY_KIND[name]
    table = pyarrow.table({"a": pyarrow.array([value], kind)})
    if home == "parquet":
        found = seen(*in_parquet(tmp_path, table))
    else:
        found = in_frame(table if home == "arrow" else table.to_pandas())
    assert found == (datatype, [text])


EXTENSIONS = [getattr(pandas, name) for name in dir(pandas) if name.endswith("Dtype")]
OF_PANDAS = {
    "Boolean": ([True, None], "boolean", "true"),
    "Int": ([7, None], "integer", "7"),
    "UInt": ([7, None], "integer", "7"),
    "Float": ([0.1, None], "double", "0.1"),
    "String": (["007", None], None, "007"),
    "Categorical": ([7, None], "integer", "7"),
    "Sparse": ([0.1, None], "double", "0.1"),
    "Interval": ([pandas.Interval(1.5, 2.5), None], None, "(1.5, 2.5]"),
    "Period": (["2020-03", None], None, "2020-03"),
    "Arrow": ([NOON.date(), None], "date", "2020-03-04"),
    "DatetimeTZ": ([NOON, None], "dateTime", None),
}
PARAMETERS = {"Period": ["M"], "Arrow": [pyarrow.date32()], "DatetimeTZ": ["ns", "Asia/Tokyo"]}


@pytest.mark.parametrize("dtype", EXTENSIONS, ids=lambda dtype: dtype.__name__)
def test_each_type_of_pandas_has_its_datatype(dtype):
    name = dtype.__name__.removesuffix("Dtype").rstrip("0123456789")
    values, datatype, text = OF_PANDAS[name]
    column = pandas.Series(values, dtype=dtype(*PARAMETERS.get(name, [])))
    found, (first, second) = in_frame(pandas.DataFrame({"a": column}))
    assert (found, second) == (datatype, None)
    if text:
        assert first == text
    else:  # DuckDB prints an instant in the machine's zone.
        assert datetime.fromisoformat(first) == NOON.replace(hour=3, tzinfo=UTC)


@pytest.mark.parametrize(
    ("values", "datatype", "texts"),
    [
        ([7, None], "integer", ["7", None]),
        ([2**70], "integer", [str(2**70)]),
        ([Decimal("1E+3"), Decimal("0.05")], "decimal", ["0.05", "1000.00"]),
        ([pandas.Timestamp(NOON) + pandas.Timedelta(1)], "dateTime", [f"{NOON}.000000001"]),
        ([timedelta(hours=1)], None, ["01:00:00"]),
        ([UUID(int=1)], None, [str(UUID(int=1))]),
        ([1, "b", date(2020, 1, 2)], None, ["1", "2020-01-02", "b"]),
        ([[1, "é"], {"k": NOON.date()}], None, ['[1, "é"]', '{"k": "2020-03-04"}']),
        ([None], None, [None]),
    ],
)
def test_a_frame_s_values_decide_its_types(values, datatype, texts):
    assert in_frame(pandas.DataFrame({"a": values})) == (datatype, texts)


def column(value, kind):
    return {"a": pyarrow.array([value], kind)}


@pytest.mark.parametrize(
    ("first", "second", "datatype", "texts"),
    [
        (
            column(Decimal(1), pyarrow.decimal128(38, 0)),
            column(Decimal("1.25"), pyarrow.decimal128(38, 2)),
            "decimal",
            ["1.00", "1.25"],
        ),
        (column(1, "int8"), column(2**63, "uint64"), "integer", ["1", str(2**63)]),
        (column(2**53 + 1, "int64"), column(7.0, "double"), "integer", ["7", str(2**53 + 1)]),
        (column(1, "int64"), column(1.5, "double"), "double", ["1.0", "1.5"]),
        (column(0.1, "float32"), column(0.2, "double"), "double", ["0.1", "0.2"]),
        (column(None, pyarrow.null()), column("x", "string"), None, ["x", None]),
        (
            column(NOON, "timestamp[ms]"),
            column(1, "timestamp[ns]"),
            "dateTime",
            ["1970-01-01 00:00:00.000000001", str(NOON)],
        ),
        ({"a": [1], "b": [2]}, {"b": [3], "a": [4]}, "integer", ["1", "4"]),
    ],
)
def test_the_parts_of_a_table_get_a_type_that_holds_both(tmp_path, first, second, datatype, texts):
    assert seen(*in_parquet(tmp_path, first, second)) == (datatype, texts)


def test_parts_whose_types_have_nothing_in_common_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"1\.parquet: its column a is VARCHAR, but BIGINT in"):
        seen(*in_parquet(tmp_path, {"a": [1]}, {"a": ["x"]}))


def test_parquet_that_expands_too_far_is_refused_unless_the_limit_is_lifted(tmp_path):
    table = {"a": ["x" * 100_000]}
    with mock.patch.object(limits, "FREE_BYTES", 1000):
        assert seen(*in_parquet(tmp_path, table, max_expansion=0))[1] == table["a"]
        with pytest.raises(LimitError, match="expands to over 5 times"):
            seen(*in_parquet(tmp_path, table, max_expansion=5))
