"""The one form that every OWL syntax is read into: the functional syntax, as nested tuples.

A name is its IRI, an anonymous individual starts with ``_:``, and a literal is a `Constant`.
Keywords lose their ``Object`` or ``Data``, because in RDF and Manchester syntax only declarations,
perhaps in another file, tell the two apart. Annotations of axioms are left out.

>>> show(("SubClassOf", "urn:A", ("SomeValuesFrom", ("InverseOf", "urn:r"), "urn:B")))
'A ⊑ ∃r⁻.B'

A rule of SWRL is ``Rule``, of a ``Body`` and a ``Head``. Two keywords are our own. ``Triple``
is an assertion or an annotation, as the declarations will show. ``Unread`` describes something that
has no form here, so that it can be reported.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from ndlgen.logic import THING, Constant
from ndlgen.logic.iris import file_iri, short

Compound: TypeAlias = tuple[Any, ...]
Expression: TypeAlias = str | Constant | Compound

TOP = THING.name

_UNORDERED = frozenset(
    [
        *("IntersectionOf", "UnionOf", "OneOf", "SameIndividual", "DifferentIndividuals"),
        *("EquivalentClasses", "DisjointClasses", "InverseProperties"),
        *("EquivalentProperties", "DisjointProperties"),
    ]
)
_INFIX = {
    "SubPropertyOf": " ⊑ ",
    "EquivalentClasses": " ≡ ",
    "EquivalentProperties": " ≡ ",
    "IntersectionOf": " ⊓ ",
    "UnionOf": " ⊔ ",
    "PropertyChain": " ∘ ",
}
_QUANTIFIERS = {"SomeValuesFrom": "∃", "AllValuesFrom": "∀"}
_BOUNDS = {"MinCardinality": "≥", "MaxCardinality": "≤", "ExactCardinality": "="}
_MOST_SHOWN = 8


@dataclass
class Document:
    """One file: the IRIs that it goes by, and its imports and axioms, each with its line."""

    name: str
    path: Path | None
    iris: list[str] = field(default_factory=list)
    imports: list[tuple[str, int]] = field(default_factory=list)
    declarations: list[tuple[str, str]] = field(default_factory=list)
    """Pairs of a kind, such as ``Class``, and a name."""
    axioms: list[tuple[Compound, int]] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)
    contexts: set[str] = field(default_factory=set)
    """The files of JSON-LD's contexts."""
    text: str = field(default="", repr=False)

    @property
    def base(self) -> str | None:
        """What relative IRIs are relative to, unless the text says otherwise."""
        return file_iri(self.path) if self.path else None


def compound(keyword: str, *operands: Any) -> Compound:
    """An expression or axiom, with its operands sorted if their order means nothing."""
    return (keyword, *(sorted(operands, key=_order) if keyword in _UNORDERED else operands))


def inverse(role: Expression) -> Expression:
    if isinstance(role, tuple) and role[0] == "InverseOf":
        named: Expression = role[1]
        return named
    return ("InverseOf", role)


def _order(operand: Expression) -> tuple[bool, str]:
    return (False, operand) if isinstance(operand, str) else (True, repr(operand))


def show(expression: Expression) -> str:
    """A short form for people, in the notation of description logic where that has one."""
    if isinstance(expression, str):
        return short(expression)
    if not isinstance(expression, tuple):
        return str(expression)
    keyword = expression[0]
    if keyword == "SubClassOf":
        return f"{show(expression[1])} ⊑ {show(expression[2])}"
    if keyword in _QUANTIFIERS:
        return f"{_QUANTIFIERS[keyword]}{show(expression[1])}.{_operand(expression[2])}"
    operands = list(expression[1:])
    if keyword in _INFIX:
        bare = keyword.startswith(("Sub", "Equivalent"))
        return _listed(operands, _INFIX[keyword], bracket=not bare)
    match expression:
        case ("MinCardinality" | "MaxCardinality" | "ExactCardinality", number, role, filler):
            restriction = f"{_BOUNDS[keyword]}{number} {show(role)}"
            return restriction if filler == TOP else f"{restriction}.{_operand(filler)}"
        case ("InverseOf", role):
            return f"{show(role)}⁻"
        case ("ComplementOf", operand):
            return f"¬{_operand(operand)}"
        case ("HasValue", role, value):
            return f"∃{show(role)}.{{{show(value)}}}"
        case ("HasSelf", role):
            return f"∃{show(role)}.Self"
        case ("OneOf", *_):
            return f"{{{_listed(operands, ', ')}}}"
        case ("DatatypeRestriction", datatype):
            return f"{show(datatype)}[…]"
        case ("Rule", (_, *body), (_, *head)):
            return f"{_listed(body, ', ')} → {_listed(head, ', ')}"
        case ("ClassAtom" | "PropertyAtom" | "RangeAtom" | "BuiltInAtom", name, *arguments):
            return f"{_operand(name)}({_listed(arguments, ', ')})"
        case ("Variable", name):
            return f"?{show(name)}"
        case ("Unread", description):
            return f"⟨{description}⟩"
    return f"{keyword}({_listed(operands, ', ')})"


def _operand(expression: Expression) -> str:
    is_infix = isinstance(expression, tuple) and expression[0] in _INFIX
    return f"({show(expression)})" if is_infix else show(expression)


def _listed(operands: list[Expression], separator: str, bracket: bool = False) -> str:
    shown = list(map(_operand if bracket else show, operands[:_MOST_SHOWN]))
    return separator.join([*shown, "…"] if len(operands) > _MOST_SHOWN else shown)
