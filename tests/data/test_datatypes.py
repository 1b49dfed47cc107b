import pytest

from ndlgen.data import Dataset
from ndlgen.data.datatypes import fits, violations
from ndlgen.logic import Constant, Ontology
from ndlgen.logic.literals import XSD, literal
from tests.data.support import AGE


def typed(text, name):
    return literal(text, XSD + name).text


@pytest.mark.parametrize(
    ("name", "inside", "outside"),
    [
        ("integer", ["007", "9" * 5000, typed("7.0", "decimal")], ["7.5", typed("7", "double")]),
        ("nonNegativeInteger", ["0", typed("3", "byte")], ["-1", typed("300", "byte")]),
        ("long", [str(2**63 - 1)], [str(2**63)]),
        ("decimal", ["1.10", typed("1", "int")], ["1e3", "1,5", typed("1.5", "integer")]),
        ("boolean", ["true", "0"], ["True", typed("0", "integer")]),
        ("dateTime", ["2024-02-29T00:00:00Z"], ["2023-02-29T00:00:00", "2024-02-29"]),
        (
            "string",
            ["7", "a\nb", typed("a", "token"), '"a"^^<urn:t>'],
            [typed("7", "int"), '"a"@en'],
        ),
    ],
)
def test_which_values_fit(name, inside, outside):
    assert [text for text in inside + outside if fits(text, XSD + name)] == inside


def test_one_warning_counts_the_data_and_the_assertions():
    ann, bo = Constant("ann"), Constant("bo")
    ontology = Ontology(facts=(AGE(bo, literal("old")),), datatypes=((AGE, XSD + "integer"),))
    data = Dataset.of([AGE(ann, Constant("7")), AGE(ann, Constant("young"))])
    assert violations(ontology, data) == [
        "age has 2 values outside its range xsd:integer, as in age(ann, young)"
    ]
    assert violations(Ontology(datatypes=ontology.datatypes), Dataset.of([])) == []
