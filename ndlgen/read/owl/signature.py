"""What each name stands for, from its declarations and, where it has none, from its uses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ndlgen.logic import Constant, iris
from ndlgen.read.owl.axioms import TOP, Compound, Expression
from ndlgen.xsd.literals import XSD

LITERAL = iris.RDFS + "Literal"

_DATATYPES = frozenset(
    [LITERAL, iris.OWL + "real", iris.OWL + "rational"]
    + [iris.RDF + name for name in ("PlainLiteral", "XMLLiteral", "langString", "HTML", "JSON")]
)
_LINKS = ("SubPropertyOf", "EquivalentProperties", "DisjointProperties")
_ON_A_ROLE = ("Domain", "Range", "SomeValuesFrom", "AllValuesFrom", "HasValue", "HasSelf")


class Signature:
    def __init__(self, axioms: list[Compound], declarations: Iterable[tuple[str, str]]) -> None:
        self.declared: defaultdict[str, set[str]] = defaultdict(set)
        for kind, name in declarations:
            self.declared[kind].add(name)
        self._datatypes = self.declared["Datatype"] | _DATATYPES
        self._objects = set(self.declared["ObjectProperty"])
        self.data_properties = {
            iris.TOP_DATA_PROPERTY,
            *self.declared["DataProperty"] - self._objects,
        }
        self._logical = self._objects | self.data_properties
        self.annotation_properties = (
            self.declared["AnnotationProperty"] | iris.ANNOTATION_PROPERTIES
        ) - self._logical
        self._properties = self._logical | self.declared["Property"]
        self._classes = self.declared["Class"] | self._datatypes
        self._individuals = set(self.declared["NamedIndividual"])
        self._linked: defaultdict[str, list[str]] = defaultdict(list)
        for axiom in axioms:
            if axiom[0] != "Triple" and not self.is_annotation(axiom):
                self._note(axiom)
        self._terms = self._classes | self._properties | self.annotation_properties
        self._terms -= self._individuals
        self._infer_data_properties(axioms)

    def is_annotation(self, axiom: Compound) -> bool:
        """Whether an axiom only annotates, or is about an annotation property.

        A triple in an unknown property annotates if its subject is a class or a property,
        and not also an individual.
        """
        keyword = axiom[0]
        if keyword in ("AnnotationAssertion", "SubAnnotationPropertyOf"):
            return True
        if keyword == "Triple":
            is_unknown = axiom[1] not in self._properties
            return axiom[1] in self.annotation_properties or (
                is_unknown and axiom[2] in self._terms
            )
        if keyword == "SubPropertyOf" and axiom[1] in self.annotation_properties:
            return axiom[2] not in self._logical
        return keyword in ("Domain", "Range") and axiom[1] in self.annotation_properties

    def is_data_range(self, expression: Expression) -> bool:
        if isinstance(expression, str):
            return expression.startswith(XSD) or expression in self._datatypes
        match expression:
            case ("IntersectionOf" | "UnionOf" | "ComplementOf" | "OneOf", first, *_):
                return isinstance(first, Constant) or self.is_data_range(first)
            case ("DatatypeRestriction", _):
                return True
        return False

    def is_class(self, expression: Expression) -> bool:
        """Whether something that stands where a data range should is plainly none."""
        if self.is_data_range(expression) or expression == TOP:
            return False
        return (
            not isinstance(expression, str)
            or expression in self.declared["Class"]
            or expression == iris.NOTHING
        )

    def _note(self, expression: Compound) -> None:
        """Learn from the way in which an axiom, and each expression in it, uses names."""
        keyword, operands = expression[0], expression[1:]
        if keyword in ("SubClassOf", "EquivalentClasses", "DisjointClasses"):
            for operand in operands:
                if type(operand) is str:
                    self._classes.add(operand)
        elif keyword == "ClassAssertion":
            self._classes.update(_names(operands[:1]))
            self._individuals.add(operands[1])
        elif keyword in _ON_A_ROLE:
            self._note_role(keyword, *operands)
        elif keyword in _LINKS:
            names = _names(operands)
            self._properties.update(names)
            for name in names[1:]:
                self._linked[name].append(names[0])
                self._linked[names[0]].append(name)
        elif keyword.endswith("Cardinality"):
            self._note_role("SomeValuesFrom", *operands[1:])
        elif keyword in ("InverseOf", "InverseProperties") or keyword.endswith("Property"):
            self._properties.update(_names(operands))
            if keyword != "FunctionalProperty":
                self._objects.update(_names(operands))
        for operand in operands:
            if type(operand) is tuple:
                self._note(operand)

    def _note_role(self, keyword: str, role: Expression, target: Expression = TOP) -> None:
        if not isinstance(role, str):
            return
        self._properties.add(role)
        if keyword == "Domain" or target == TOP:
            return
        if isinstance(target, Constant) or self.is_data_range(target):
            if role not in self.declared["ObjectProperty"]:
                self.data_properties.add(role)
        else:
            self._objects.add(role)

    def _infer_data_properties(self, axioms: list[Compound]) -> None:
        """Add the properties that have only literal values, and those above or below one."""
        with_literals: set[Expression] = set()
        with_names: set[str] = set()
        settled = self._objects | self.data_properties | self.annotation_properties
        for axiom in axioms:
            is_open = axiom[0] in ("Triple", "PropertyAssertion") and axiom[1] not in settled
            if is_open and not self.is_annotation(axiom):
                (with_literals if isinstance(axiom[3], Constant) else with_names).add(axiom[1])
        excluded = self._objects | with_names
        self.data_properties.update(_names(with_literals - excluded))
        # In RDFS, a property may well lie above both kinds.
        self.data_properties.update(
            set(self._reachable(self.data_properties, excluded))
            - set(self._reachable(excluded - self.data_properties, self.data_properties))
        )

    def _reachable(self, starts: set[str], barred: set[str]) -> Iterator[str]:
        seen, pending = starts | barred, list(starts)
        while pending:
            for name in self._linked.get(pending.pop(), ()):
                if name not in seen:
                    seen.add(name)
                    pending.append(name)
                    yield name


def _names(operands: Iterable[Expression]) -> list[str]:
    return [operand for operand in operands if type(operand) is str]
