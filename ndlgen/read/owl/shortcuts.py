"""The few forms of axiom that make up most of any ontology, translated directly.

The result is the same as by `inclusions`, in a third of the time. Each form is in OWL 2 QL, and
is taken only if its names are the user's own.
"""

from ndlgen.logic import iris
from ndlgen.read.owl.axioms import TOP, Compound, Expression
from ndlgen.read.owl.output import Output
from ndlgen.read.owl.signature import LITERAL, Signature
from ndlgen.xsd.literals import XSD

_STANDARD = (iris.RDF, iris.RDFS, iris.OWL, XSD)


class Shortcuts:
    def __init__(self, signature: Signature, output: Output) -> None:
        self._datatypes = signature.declared["Datatype"]
        self._data_properties = signature.data_properties
        self._annotating = signature.annotation_properties
        self._output = output

    def take(self, axiom: Compound) -> bool:
        """Translate an axiom if it has one of the forms."""
        keyword, output, own = axiom[0], self._output, self._is_own
        if len(axiom) < 3 or not own(axiom[1]):
            return False
        first, second = axiom[1], axiom[2]
        if keyword in ("Triple", "PropertyAssertion"):
            subject, value = output.constant(second), output.constant(axiom[3])
            output.add_fact(output.predicate(first, 2), subject, value)
        elif keyword == "ClassAssertion":
            output.add_fact(output.predicate(first, 1), output.constant(second))
        elif not own(second):
            return keyword == "SubClassOf" and self._take_existential(first, second)
        elif keyword == "SubClassOf" and first != second:
            output.add_spelt_rule((first, "X"), (second, "X"))
        elif keyword == "SubPropertyOf" and first != second and first not in self._annotating:
            output.add_spelt_rule((first, "X", "Y"), (second, "X", "Y"))
        elif keyword == "DisjointClasses" and len(axiom) == 3 and first != second:
            output.add_spelt_constraint((first, "X"), (second, "X"))
        elif keyword == "Domain":
            output.add_spelt_rule((first, "X", "Y"), (second, "X"))
        elif keyword == "Range" and first not in self._data_properties:
            output.add_spelt_rule((first, "X", "Y"), (second, "Y"))
        else:
            return False
        return True

    def _take_existential(self, sub: str, sup: Compound | str) -> bool:
        if sup[0] != "SomeValuesFrom":
            return False
        role, filler = sup[1], sup[2]
        link = (role, "X", "Y") if isinstance(role, str) else (role[1], "Y", "X")
        if not self._is_own(link[0]) or not isinstance(filler, str):
            return False
        if filler in (TOP, LITERAL):
            self._output.add_spelt_rule((sub, "X"), link)
        elif self._is_own(filler) and role not in self._data_properties:
            self._output.add_spelt_rule((sub, "X"), link, (filler, "Y"))
        else:
            return False
        return True

    def _is_own(self, name: Expression) -> bool:
        return type(name) is str and not name.startswith(_STANDARD) and name not in self._datatypes
