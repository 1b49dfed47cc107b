"""Text that is mapped to a narrow datatype of integers is a number only within its bounds."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ndlgen.mapping.translation.lexical import integers_within
from ndlgen.xsd.values import INTEGER_BOUNDS
from tests.mappings.support import Tables

_NEAR_A_BOUND = st.builds(
    lambda bits, sign, step: sign * 2**bits + step,
    st.sampled_from([0, 7, 8, 15, 16, 31, 32, 63, 64]),
    st.sampled_from([1, -1]),
    st.integers(-12, 12),
)


@given(_NEAR_A_BOUND | st.integers(), st.sampled_from(["{}", "{:+}", "{:024}"]))
def test_the_pattern_has_just_the_integers_within_the_bounds(number, layout):
    for least, most in INTEGER_BOUNDS.values():
        found = re.fullmatch(integers_within(least, most), layout.format(number))
        assert bool(found) == (least <= number <= most)


@pytest.mark.filterwarnings("ignore::ndlgen.NdlgenWarning")
def test_a_value_outside_its_datatype_joins_no_number(tmp_path):
    script = "CREATE TABLE t AS FROM (VALUES (1, '-1', -1), (2, '+2', 2)) AS v (id, a, b)"
    byte = "<http://www.w3.org/2001/XMLSchema#unsignedByte>"
    tables = Tables(tmp_path, script, (f":{{id}} :v {{a}}^^{byte} ; :w {{b}} .", "SELECT * FROM t"))
    assert tables.ask("SELECT ?x { ?x :v ?n ; :w ?n }") == ["2"]
