"""The value of a literal, against Python's own numbers and dates."""

import pickle
from copy import deepcopy
from dataclasses import replace
from datetime import UTC, timedelta, timezone
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ndlgen.check.values import VALUES
from ndlgen.logic import Predicate, Variable
from ndlgen.logic.spellings import Spellings
from ndlgen.xsd import values
from ndlgen.xsd.literals import (
    XSD,
    bare,
    from_cell,
    is_blank,
    is_iri,
    literal_text,
    n_triples,
    parts,
)

TEXTS = st.text('ab:/"\\<>^@_ \n\té') | st.sampled_from(["urn:x:b", '"a"@en', "<urn:x>", "_:b"])


def value(lexical, name):
    return values.value_of(lexical, XSD + name)


def test_spellings_of_one_value_share_a_text_and_no_others_do():
    spellings = Spellings()
    chosen = [{spellings.choose(constant.text) for constant in group} for group in VALUES]
    assert [len(texts) for texts in chosen] == [1] * len(VALUES)
    assert len(set().union(*chosen)) == len(VALUES)


@pytest.mark.parametrize(
    ("lexical", "name"),
    [
        ("7.5", "integer"),
        (" 7", "integer"),
        ("٧", "integer"),
        ("300", "byte"),
        ("-1", "nonNegativeInteger"),
        ("1e3", "decimal"),
        ("inf", "double"),
        ("True", "boolean"),
        ("2023-02-29", "date"),
        ("2024-02-29", "dateTime"),
        ("2024-01-01T00:00:00", "dateTimeStamp"),
        ("2024-01-01T00:00:00+14:01", "dateTime"),
        ("P", "duration"),
        ("P1M", "dayTimeDuration"),
        ("abc", "hexBinary"),
        (" a", "token"),
    ],
)
def test_ill_typed_literals_have_no_value(lexical, name):
    assert value(lexical, name) is None
    assert values.is_ill_typed(literal_text(lexical, XSD + name))


def test_long_numbers_stay_exact():
    digits = "7" * 5000
    assert value(digits, "integer") == value(f"0{digits}.000", "decimal")
    assert value(digits, "integer") != value(digits[:-1] + "8", "integer")
    assert value("0." + digits, "decimal") != value(f"0.{digits}1", "decimal")


@given(st.integers(), st.integers(0, 3))
def test_an_integer_is_its_decimal(number, zeros):
    assert value(str(number), "integer") == value(f"{number}.{'0' * zeros}", "decimal")
    assert value(str(number), "integer").content == Decimal(number)


@given(st.datetimes(timezones=st.just(UTC)), st.integers(-14 * 60, 14 * 60), st.datetimes())
def test_instants_agree_with_python(moment, minutes, other):
    moment = moment.replace(year=2000 + moment.year % 1000 // 400 * 400)
    elsewhere = moment.astimezone(timezone(timedelta(minutes=minutes)))
    here = value(moment.isoformat(), "dateTime")
    assert here == value(elsewhere.isoformat(), "dateTime")
    gap = here.content.seconds - value(other.isoformat() + "Z", "dateTime").content.seconds
    assert gap * 10**6 == (moment - other.replace(tzinfo=UTC)) // timedelta(microseconds=1)


@given(TEXTS)
def test_a_string_is_never_another_kind_of_term(text):
    written = literal_text(text)
    assert not is_iri(written)
    assert not is_blank(written)
    assert parts(written).language is None
    assert parts(written).lexical == text
    assert bare(written) == (written if is_blank(text) else text)


@given(TEXTS, st.sampled_from([(None, "en"), (XSD + "int", None), ("urn:t", None)]))
def test_n_triples_reads_back(text, decoration):
    written = literal_text(text, *decoration)
    assert from_cell(n_triples(written), escapes=True) == written


def test_a_copy_of_a_variable_or_a_predicate_is_that_object():
    atom = Predicate("p", 1)(Variable("X"))
    for other in pickle.loads(pickle.dumps(atom)), deepcopy(atom):
        assert other.predicate is atom.predicate and other.args[0] is atom.args[0]
    assert replace(atom.predicate, derived=True) is Predicate(name="p", arity=1, derived=True)
