import csv
import io
import json
from io import BytesIO

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ndlgen.logic import SortKey
from ndlgen.logic.terms import UNBOUND
from ndlgen.results import Answers, formats
from ndlgen.xsd.literals import XSD, literal_text
from tests.data.support import warned


def written(answers, format):
    stream = io.BytesIO()
    answers.write(stream, format)
    return stream.getvalue().decode()


@given(st.lists(st.tuples(*[st.text('a\\tn\t\n\r",é\0 😀\uffff\u2028')] * 2)))
def test_rows_are_a_sorted_set_in_every_format(rows):
    answers, expected = Answers.of(["X", "Y"], rows * 2), sorted(set(rows))
    assert (list(answers), len(answers), bool(answers)) == (expected, len(expected), bool(rows))
    table = csv.reader(io.StringIO(written(answers, "csv"), newline=""))
    assert list(map(tuple, table)) == [("X", "Y"), *expected]
    assert json.loads(written(answers, "json")) == [{"X": x, "Y": y} for x, y in expected]


def test_tsv_escapes_and_has_no_header():
    assert written(Answers.of(["X"], [("a\t\\\r\n",), ("",)]), "tsv") == "\na\\t\\\\\\r\\n\n"


@pytest.mark.parametrize("format", ["tsv", "csv", "json"])
def test_a_boolean_query_is_true_or_false(format):
    yes, no = Answers.of([], [(), ()]), Answers.of([], [])
    assert (list(yes), list(no)) == ([()], [])
    assert (written(yes, format), written(no, format)) == ("true\n", "false\n")


def test_json_keeps_a_repeated_column():
    answers = Answers.of(["X", "X"], [("a", "a")])
    assert json.loads(written(answers, "json")) == [{"X": "a", "X_2": "a"}]


def test_order_by_compares_numbers_and_instants_by_value():
    values = [
        "_:b",
        literal_text("-INF", XSD + "double"),
        "-1",
        literal_text("2.5", XSD + "decimal"),
        "007",
        literal_text("10", XSD + "int"),
        "1e2",
        literal_text("2020-01-01T09:00:00+09:00", XSD + "dateTime"),
        literal_text("2020-01-01T01:00:00Z", XSD + "dateTime"),
        literal_text("1", language="en"),
        "Zoe",
        literal_text("ann", language="en"),
        "bo",
    ]
    answers = Answers.of(["X"], zip(values))
    assert list(answers.arranged([SortKey(0)])) == list(zip(values))
    assert list(answers.arranged([SortKey(0, descending=True)])) == list(zip(values[::-1]))


def test_later_keys_break_ties_and_the_slice_comes_last():
    answers = Answers.of(["X", "Y"], [("a", "9"), ("b", "9"), ("c", "10"), ("d", "1")])
    order = [SortKey(1), SortKey(0, descending=True)]
    assert list(answers.arranged(order, 1, 2)) == [("b", "9"), ("a", "9")]
    assert not answers.arranged([], 10**30, 10**30)
    assert not answers.arranged(limit=0)


def test_a_data_frame_holds_text():
    pytest.importorskip("pandas")
    assert Answers.of(["X"], [("007",)]).to_pandas().to_dict("list") == {"X": ["007"]}


cells = st.lists(st.sampled_from([*'a1-=@. ,"\t\r\\\xa0', UNBOUND.text]), max_size=3).map("".join)


@given(st.lists(st.tuples(cells, cells), max_size=4))
def test_csv_from_lines_is_csv_from_rows(rows):
    answers, quick, plain = Answers.of("XY", rows), BytesIO(), BytesIO()
    with warned() as said:
        answers.write(quick, "csv")
    with warned() as expected:
        formats.write(plain, "csv", "XY", answers.terms(), False, False)
    assert (quick.getvalue(), said) == (plain.getvalue(), expected)
