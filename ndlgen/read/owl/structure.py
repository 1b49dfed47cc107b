"""The grammar that OWL/XML shares with the functional syntax: a keyword and its operands.

A parser hands over each construct as it closes, and gets back its form in `axioms`.
"""

import re
from functools import cache

from ndlgen.logic import Constant
from ndlgen.read.owl.axioms import TOP, Compound, Document, Expression, compound, inverse

# Each operand has a sort, written as a letter: a Name, a Literal, a Number, a Class expression or
# data range, an Inverse, a cHain, an Entity, a Bracketed list; and in a rule, a Part, an aTom, a
# Variable. The patterns are over those.
_CONCEPT, _ROLE, _VALUE = "[NC]", "[NI]", "[NL]"
_CONCEPTS = {
    "IntersectionOf": f"{_CONCEPT}+",
    "UnionOf": f"{_CONCEPT}+",
    "ComplementOf": _CONCEPT,
    "OneOf": "N+|L+",
    "SomeValuesFrom": _ROLE + _CONCEPT,
    "AllValuesFrom": _ROLE + _CONCEPT,
    "HasValue": _ROLE + _VALUE,
    "HasSelf": _ROLE,
    "DatatypeRestriction": "N(NL)+",
    **{f"{bound}Cardinality": f"#{_ROLE}{_CONCEPT}?" for bound in ("Min", "Max", "Exact")},
}
_AXIOMS = {
    "Declaration": "E",
    "AnnotationAssertion": f"NN{_VALUE}",
    "SubAnnotationPropertyOf": "NN",
    "SubClassOf": _CONCEPT * 2,
    "EquivalentClasses": f"{_CONCEPT}+",
    "DisjointClasses": f"{_CONCEPT}+",
    "DisjointUnion": f"N{_CONCEPT}+",
    "SubPropertyOf": f"[NIH]{_ROLE}",
    "EquivalentProperties": f"{_ROLE}+",
    "DisjointProperties": f"{_ROLE}+",
    "InverseProperties": _ROLE * 2,
    "Domain": _ROLE + _CONCEPT,
    "Range": _ROLE + _CONCEPT,
    "DatatypeDefinition": f"N{_CONCEPT}",
    "HasKey": f"{_CONCEPT}[NIB]*",
    "SameIndividual": "N+",
    "DifferentIndividuals": "N+",
    "ClassAssertion": f"{_CONCEPT}N",
    "PropertyAssertion": f"{_ROLE}N{_VALUE}",
    "NegativePropertyAssertion": f"{_ROLE}N{_VALUE}",
    **{f"{word}Property": _ROLE for word in ("Functional", "InverseFunctional", "Transitive")},
    **{f"{word}Property": _ROLE for word in ("Symmetric", "Asymmetric")},
    **{f"{word}Property": _ROLE for word in ("Reflexive", "Irreflexive")},
}
ENTITIES = frozenset(
    ["Class", "Datatype", "ObjectProperty", "DataProperty", "AnnotationProperty", "NamedIndividual"]
)
ANNOTATIONS = frozenset(["Annotation", "AnnotationPropertyDomain", "AnnotationPropertyRange"])
"""What no query can ask about."""
RULES = frozenset(["DescriptionGraphRule"])
RULE = ("Unread", "a rule on a description graph")
_ATOMS = {
    "ClassAtom": f"{_CONCEPT}[NV]",
    "RangeAtom": f"{_CONCEPT}[LV]",
    "PropertyAtom": f"{_ROLE}[NV][NLV]",
    "BuiltInAtom": "N[NLV]*",
    "SameIndividualAtom": "[NV][NV]",
    "DifferentIndividualsAtom": "[NV][NV]",
}
_SWRL = {**_ATOMS, "Rule": "PP", "Body": "T*", "Head": "T*", "Variable": "N"}

_SHAPES = {
    **_CONCEPTS,
    **_AXIOMS,
    **_SWRL,
    "InverseOf": _ROLE,
    "PropertyChain": f"{_ROLE}+",
    "": ".*",
}
_SORTS = {
    **dict.fromkeys(_CONCEPTS, "C"),
    **dict.fromkeys(ENTITIES, "E"),
    "InverseOf": "I",
    "PropertyChain": "H",
    "": "B",
    "Number": "#",
    **dict.fromkeys(_ATOMS, "T"),
    **dict.fromkeys(["Body", "Head"], "P"),
    "Variable": "V",
}
_SORT_WORDS = {"N": "a name", "L": "a literal", "#": "a number", "C": "a class expression"}
_SORT_WORDS |= {"I": "an inverse", "H": "a chain", "E": "an entity", "B": "a list", "A": "an axiom"}
_SORT_WORDS |= {"T": "an atom", "P": "a body or a head", "V": "a variable"}


class Misshapen(Exception):
    """A keyword is unknown, or has the wrong operands."""


class StructureBuilder:
    def __init__(self, document: Document) -> None:
        self._document = document

    def construct(self, written: str, operands: list[Expression]) -> Expression:
        keyword, shape, is_data = _meaning(written)
        sorts = "".join(["N" if type(operand) is str else _sort(operand) for operand in operands])
        if not shape.fullmatch(sorts):
            found = ", ".join(_SORT_WORDS[sort] for sort in sorts[:5]) or "nothing"
            raise Misshapen(f"{written} has the wrong operands: {found}")
        if is_data:
            self._note_data_properties(keyword, operands)
        if keyword == "InverseOf":
            return inverse(operands[0])
        if sorts.startswith("#") and isinstance(number := operands[0], tuple):
            return (keyword, number[1].lstrip("0") or "0", *[*operands, TOP][1:3])
        return compound(keyword, *(operands[:1] if keyword == "DatatypeRestriction" else operands))

    def state(self, axiom: Expression, line: int) -> None:
        """Add something that stands directly in the ontology."""
        if not isinstance(axiom, tuple) or _sort(axiom) != "A":
            raise Misshapen(f"expected an axiom, found {_SORT_WORDS[_sort(axiom)]}")
        if axiom[0] == "Declaration":
            self._document.declarations.append(axiom[1])
            return
        if axiom[0] == "HasKey":
            axiom = (*axiom[:2], *(role for part in axiom[2:] for role in _unbracketed(part)))
        self._document.axioms.append((axiom, line))

    def _note_data_properties(self, keyword: str, operands: list[Expression]) -> None:
        """Keep what ``Data`` in a keyword says, as a declaration."""
        if keyword.endswith(("Properties", "PropertyOf")):
            roles = operands
        elif keyword in ("IntersectionOf", "UnionOf", "ComplementOf", "OneOf", "RangeAtom"):
            roles = []
        else:
            roles = [operands[keyword.endswith("Cardinality")]]
        for role in roles:
            if not isinstance(role, str):
                raise Misshapen("a data property has no inverse, and is part of no chain")
            self._document.declarations.append(("DataProperty", role))


@cache
def _meaning(written: str) -> tuple[str, re.Pattern[str], bool]:
    """A keyword in our form, the pattern of its operands, and whether it is about data."""
    if written in ENTITIES:
        return written, re.compile("N"), False
    keyword = re.sub(r"(?:Object|Data)(?=[A-Z])", "", written, count=1)
    keyword = {"PropertyDomain": "Domain", "PropertyRange": "Range", "DLSafeRule": "Rule"}.get(
        keyword, keyword
    )
    if keyword not in _SHAPES:
        raise Misshapen(f"{written} is not a keyword of OWL 2")
    return keyword, re.compile(_SHAPES[keyword]), bool(re.search(r"Data[A-Z]", written))


def _sort(operand: Expression) -> str:
    if isinstance(operand, tuple):
        return _SORTS.get(operand[0], "A")
    return "L" if isinstance(operand, Constant) else "N"


def _unbracketed(part: Expression) -> Compound:
    return part[1:] if isinstance(part, tuple) and not part[0] else (part,)
