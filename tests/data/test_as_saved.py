"""Titles, totals, notes, and numbers and dates in local notation."""

import gzip
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date
from decimal import Decimal
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ndlgen.data import DataOptions
from ndlgen.data.store import database, source
from ndlgen.data.store.database import RejectedError
from ndlgen.data.store.parts import Scratch
from ndlgen.data.tables.notation import Unsettled, notation_of
from ndlgen.data.tables.table import TextTable
from ndlgen.data.tables.wide_files import TextFile
from ndlgen.data.writing import write_text
from ndlgen.errors import InputError, LimitError, NdlgenError
from ndlgen.read import limits, turtle_tokens
from ndlgen.read.text import read_text
from ndlgen.xsd.literals import XSD
from tests.data.support import KNOWS, PERSON, by_duckdb, by_python, load, warned

pytestmark = pytest.mark.filterwarnings("ignore::ndlgen.errors.NdlgenWarning")

STAFF = "id,name,pay\n007,Ann,5.5\n12,Bo,6\n"
ROWS = [("007", "Ann", "5.5"), ("12", "Bo", "6")]


def wide(folder, content, types=(), cells="*", **options):
    """The names of a table's columns, and its rows as a mapping gets them."""
    (path := Path(folder, "t.csv")).write_bytes(content.encode())
    chosen = DataOptions(**options)
    with closing(Scratch()) as scratch, database.session() as session:
        file = TextFile(source.Source(path, chosen, scratch), ".csv", chosen, scratch)
        for place, datatype in dict(types).items():
            file.declare(file.columns[place], XSD + datatype)
        try:
            rows = session.execute(f"SELECT {cells} FROM ({file.select()}) ORDER BY ALL")
        except RejectedError:
            assert file.mend()
            rows = session.execute(f"SELECT {cells} FROM ({file.select()}) ORDER BY ALL")
        return [column.name for column in file.columns], rows


@pytest.mark.parametrize(
    "above",
    [
        "Staff report\n",
        "Staff\n\n",
        "Staff,,\n,,\n",
        "Staff, March, final\n\n",
        "Staff report, 3 March 2024, all sites, final\n\n",
        '"Staff\nreport"\n',
        "# Exported: 2024-01-01\n# Source: HR\n",
        "Report,Staff\nBy,Ann\nYear,2024\nSite,Oslo\n\n",
        "a\nb\nc\nd\ne\nf\n",
        "Person,,Money\n",
        "Staff report\n\nPerson,,\n",
        "sep=,\nStaff report\n",
        "```csv\n",
    ],
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_what_stands_above_the_header_is_skipped_with_a_warning(tmp_path, above, delimiter):
    with warned() as texts:
        found = wide(tmp_path, (above + STAFF).replace(",", delimiter))
    assert found == (["id", "name", "pay"], ROWS)
    assert ["skipped a title" in text for text in texts] == [True]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (",name\n0,Ann\n1,Bo\n", ["column0", "name"]),
        ("k,,,v\na,b,c,d\ne,f,g,h\n", ["k", "column1", "column2", "v"]),
        ("tags\na;b\nc;d\n", ["tags"]),
        ("k,v\n\nann,oslo\nbo,rome\n", ["k", "v"]),
        ("id,pay\na,n/a\n\nb,unknown\n", ["id", "pay"]),
    ],
)
def test_a_header_is_not_taken_for_a_title(tmp_path, content, names):
    found, rows = wide(tmp_path, content)
    assert (found, len(rows)) == (names, 2)


@pytest.mark.parametrize(
    "below",
    [
        "Total,,11.5\n",
        ",Total:,11.50\n\n",
        "\nGrand total,,11.5\nAverage,,5.75\nSource: HR\n",
        "Source: HR,,\n",
        "\nAll figures are provisional\n",
        ",,\nAll figures are still provisional,,\n",
        "(2 rows)\n",
        "```\n",
    ],
)
@pytest.mark.parametrize("head", [65_536, 16])
def test_totals_and_notes_are_skipped_with_a_warning(tmp_path, below, head):
    with mock.patch.object(source, "HEAD_BYTES", head), warned() as texts:
        assert wide(tmp_path, STAFF + below)[1] == ROWS
    assert [":3: skipped the totals or notes" in text for text in texts] == [True]


@pytest.mark.parametrize(
    "last", ["Total,,9", "Total SA,Paris,11.5", "\nMary Ann,,", "Max,Bo,6", "Printed by hand,,6"]
)
def test_a_last_row_that_may_be_data_is_kept(tmp_path, last):
    assert len(wide(tmp_path, STAFF + last)[1]) == 3


@pytest.mark.parametrize("last", ["13", "Mary Ann", "\n13"])
def test_a_last_row_that_is_cut_short_is_refused(tmp_path, last):
    with pytest.raises(InputError, match="has 1 cell"):
        wide(tmp_path, STAFF + last)


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("knows", "Who knows whom\n\na,1\nb,2\n", {}),
        ("knows", "Friends\nwho,whom\na,1\nb,2\nTotal,3\n", {"header": True}),
        ("knows", "# By hand\na;1\nb;2\n\nSource: Ann\n", {}),
        ("Person", "Lab staff\n\nname\na\nb\n", {"header": True}),
    ],
)
@pytest.mark.parametrize("read", [by_python, by_duckdb])
def test_a_predicate_s_table_may_have_margins_too(tmp_path, name, content, options, read):
    predicate = KNOWS if name == "knows" else PERSON
    with load(tmp_path, {f"{name}.csv": content}, **options) as data:
        assert read(data, predicate) == [row[: predicate.arity] for row in [("a", "1"), ("b", "2")]]


def respelt(datatype, cells, delimiter=",", **options):
    found = notation_of(XSD + datatype, DataOptions(**options), delimiter).respelling(cells)
    return found if isinstance(found, Unsettled) else [found.get(cell, cell) for cell in cells]


@pytest.mark.parametrize(
    ("datatype", "cells", "options", "values"),
    [
        ("decimal", "5200,50|7|n/a", {}, "5200.50|7|n/a"),
        ("decimal", "1.500|1.234,5", {}, "1500|1234.5"),
        ("decimal", "1,500|1,234.5", {}, "1500|1234.5"),
        ("decimal", "1\xa0234,5|1'000|0,125", {}, "1234.5|1000|0.125"),
        ("decimal", "12,34,567.5|(3.5)|\N{MINUS SIGN}2|５.５", {}, "1234567.5|-3.5|-2|5.5"),
        ("decimal", "€1,200.50|-€3|4 €", {}, "1200.50|-3|4"),
        ("decimal", "1.500|2.250", {}, "1.500|2.250"),
        ("decimal", "1.500|2.25", {"delimiter": ";"}, "1.500|2.25"),
        ("decimal", "1.500|2.25", {"decimal_mark": ","}, "1.500|2.25"),
        ("decimal", "1.500", {"decimal_mark": ","}, "1500"),
        ("decimal", "1,500", {"decimal_mark": ","}, "1.500"),
        ("decimal", "1,2,3|12%", {}, "1,2,3|12%"),
        ("double", "1,5E+03|1e3|NaN", {}, "1.5E+03|1e3|NaN"),
        ("integer", "1,500|12,000|007", {}, "1500|12000|007"),
        ("integer", "1.500|340", {"delimiter": ";"}, "1500|340"),
        ("integer", "12.0|3.5", {}, "12|3.5"),
        ("date", "1/31/2024|2/1/2024|2024-05-06", {}, "2024-01-31|2024-02-01|2024-05-06"),
        ("date", "2024/1/2|3 Jan 2024|Sept 4th, 2024", {}, "2024-01-02|2024-01-03|2024-09-04"),
        ("date", "01/01/2024|20240203", {}, "2024-01-01|2024-02-03"),
        ("date", "04/03/21|5.3.2021", {"date_format": "%d/%m/%y"}, "2021-03-04|2021-03-05"),
        ("date", "2021-04-03", {"date_format": "%Y-%d-%m"}, "2021-03-04"),
        ("date", "2020|2021-03|soon", {}, "2020|2021-03|soon"),
        ("date", "44269", {"date_format": "excel"}, "2021-03-14"),
        ("dateTime", "3/14/2021 12:05 AM", {}, "2021-03-14T00:05:00"),
        ("dateTime", "14.03.2021 17:05:09", {}, "2021-03-14T17:05:09"),
        ("boolean", "yes|No|WAHR|maybe|1", {}, "true|false|true|maybe|1"),
    ],
)
def test_a_column_with_one_reading_is_respelt(datatype, cells, options, values):
    assert respelt(datatype, cells.split("|"), **options) == values.split("|")


@pytest.mark.parametrize(
    ("datatype", "cells", "options", "hint"),
    [
        ("decimal", "1,500|7", {}, "--decimal-mark"),
        ("decimal", "1.500|7", {"delimiter": ";"}, "--decimal-mark"),
        ("integer", "1.125|2.375", {}, "--decimal-mark"),
        ("integer", "12,000", {}, "--decimal-mark"),
        ("decimal", "1,5|2.5|1,500", {}, "same way"),
        ("decimal", "$5|€6", {}, "currency"),
        ("date", "04/03/2021|02/11/2021", {}, "--date-format"),
        ("date", "14.03.21", {}, "--date-format"),
        ("date", "44269", {}, "--date-format excel"),
        ("date", "04/03/2021|03/14/2021", {"date_format": "%d/%m/%Y"}, "--date-format"),
    ],
)
def test_a_column_with_two_readings_names_what_settles_it(datatype, cells, options, hint):
    assert hint in respelt(datatype, cells.split("|"), **options).hint


@settings(max_examples=60, derandomize=True)
@given(
    st.lists(st.decimals(-(10**9), 10**9, places=3) | st.integers(), min_size=1, max_size=4),
    st.sampled_from(["{}.", ",.", ".,", " ,", "'."]),
)
def test_numbers_are_never_misread_when_the_mark_is_given(numbers, marks):
    gap, mark = marks[:-1].replace("{}", ""), marks[-1]
    cells = [f"{n:,}".translate({ord(","): gap, ord("."): mark}) for n in numbers]
    assert list(map(Decimal, respelt("decimal", cells, decimal_mark=mark))) == numbers


@settings(max_examples=60, derandomize=True)
@given(
    st.lists(st.dates(date(1900, 1, 1), date(2100, 1, 1)), min_size=1, max_size=3),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%d-%b-%Y", "%B %d, %Y"]),
)
def test_dates_are_read_rightly_or_not_at_all(days, form):
    cells, right = [day.strftime(form) for day in days], list(map(str, days))
    guessed = respelt("date", cells)
    assert guessed == right or isinstance(guessed, Unsettled)
    assert respelt("date", cells, date_format=form) == right


def test_only_columns_with_a_datatype_are_respelt(tmp_path):
    content = "id;code;pay\n007;1,234;5200,50\n"
    assert wide(tmp_path, content, {2: "decimal"})[1] == [("007", "1,234", "5200.50")]


def test_two_readings_fail_only_a_query_that_reads_the_column(tmp_path):
    content = "id,hired\n1,04/03/2021\n"
    assert wide(tmp_path, content, {1: "date"}, "id")[1] == [("1",)]
    with pytest.raises(InputError, match=r"t.csv:2: '04/03/2021' could be .*\n.*--date-format"):
        wide(tmp_path, content, {1: "date"})


_PIECES = ["a", '"q"', '"', " ", ",", "\n", "\r", "\r\n", "\ufeff", "1", "1.500", '"2,5"', "k"]
_CELL = st.lists(st.sampled_from(_PIECES), max_size=3).map("".join)


@settings(max_examples=150, derandomize=True)
@given(_CELL, _CELL, st.sampled_from(["\n", "\r\n"]), st.sampled_from(["*", "k", "v"]))
def test_a_wide_table_has_the_same_rows_at_any_size(left, right, end, cells):
    content = "k,v" + end + f"z,1{end}" * 8 + f"{left},{right}{end}y,2{end}"

    def outcome(folder):
        try:
            rows = wide(folder, content, {1: "decimal"}, cells)[1]
        except (InputError, RejectedError) as error:
            return "two readings" if "could be" in str(error) else str(error)
        return [row for row in rows if any(row)]

    with tempfile.TemporaryDirectory() as folder:
        small = outcome(folder)
        with mock.patch.object(source, "HEAD_BYTES", 16):
            assert outcome(folder) == small


def test_threads_that_meet_an_untidy_row_together_clean_the_table_once(tmp_path):
    content = "".join(f"a{n},b\n" for n in range(20_000)) + "c, d\n"
    together = threading.Barrier(4)

    def count(_):
        together.wait()
        return len(by_duckdb(data, KNOWS))

    with (
        mock.patch.object(TextTable, "_read", autospec=True, side_effect=TextTable._read) as read,
        load(tmp_path, {"knows.csv": content}) as data,
        ThreadPoolExecutor(4) as pool,
    ):
        assert list(pool.map(count, range(4))) == [20_001] * 4
    assert read.call_count == 1


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("knows.csv", b"a,b\n" * 700_000),
        ("knows.csv", ("a,b\n" * 400_000).encode("utf-16")),
        ("d.nt", b" " * 3_000_000),
        ("d.dlgp", b"\n" * 3_000_000),
    ],
    ids=["csv", "utf-16", "nt", "dlgp"],
)
def test_data_that_expands_too_far_is_refused(tmp_path, name, content):
    with (
        mock.patch.object(limits, "FREE_BYTES", 100_000),
        pytest.raises(LimitError, match=r"\.gz: this file expands .*\n.*--max-expansion"),
        load(tmp_path, {f"{name}.gz": gzip.compress(content)}) as data,
    ):
        by_python(data, KNOWS)


def test_the_limit_on_expansion_can_be_lifted(tmp_path):
    files = {"knows.csv.gz": gzip.compress(b"a,b\n" * 700_000)}
    with (
        mock.patch.object(limits, "FREE_BYTES", 100_000),
        load(tmp_path, files, max_expansion=0) as data,
    ):
        assert by_duckdb(data, KNOWS) == [("a", "b")]


def test_an_ontology_that_expands_too_far_is_refused(tmp_path):
    (path := tmp_path / "o.ttl.gz").write_bytes(gzip.compress(b" " * 3_000_000))
    with mock.patch.object(limits, "FREE_BYTES", 1000), pytest.raises(LimitError, match="expands"):
        read_text(path)


@pytest.mark.parametrize(
    ("token", "kind"), [('"{}"', "literal"), ("<urn:{}>", "name"), ("1 #{}\n", "comment")]
)
def test_a_token_too_long_for_the_turtle_parser_is_named(token, kind):
    blocks = [b"<urn:a> <urn:p> 1 .\n", f"\n<urn:a> <urn:p> {token.format('a' * 99)} .\n".encode()]
    with (
        mock.patch.object(turtle_tokens, "_LONGEST_TOKEN", 50),
        pytest.raises(LimitError, match=rf"d\.ttl:3: a {kind} is longer than 16 MB"),
    ):
        turtle_tokens.require_closed(blocks, "d.ttl")


@pytest.mark.parametrize("place", ["missing/out.txt", "file/out.txt", ".", "/dev/full"])
def test_a_failed_write_has_one_status_whatever_the_cause(tmp_path, place):
    (tmp_path / "file").touch()
    if place.startswith("/") and not Path(place).exists():
        pytest.skip("this system has no device that is always full")
    with pytest.raises(NdlgenError, match="cannot write") as caught:
        write_text(tmp_path / place, "text")
    assert caught.value.exit_status == 4
