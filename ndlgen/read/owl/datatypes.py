"""What is known of the values of data properties, from their ranges.

``∃age.xsd:integer ⊑ A`` needs a look at the values of ``age``, unless its ranges settle the matter.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from ndlgen.logic import iris
from ndlgen.read.owl.axioms import TOP, Compound, Expression
from ndlgen.read.owl.signature import LITERAL, Signature
from ndlgen.xsd.literals import XSD

_CHAINS = (
    "byte short int long integer decimal owl:rational owl:real",
    "unsignedByte unsignedShort unsignedInt unsignedLong nonNegativeInteger integer",
    "positiveInteger nonNegativeInteger",
    "negativeInteger nonPositiveInteger integer",
    "NCName Name NMTOKEN token normalizedString string rdf:PlainLiteral",
    "language NCName",
    "dateTimeStamp dateTime",
)


def _iri(name: str) -> str:
    prefix, _, local = name.rpartition(":")
    return iris.STANDARD_PREFIXES.get(prefix, XSD) + local


_WIDER = {
    _iri(narrow): _iri(wide)
    for chain in map(str.split, _CHAINS)
    for narrow, wide in pairwise(chain)
}


def is_definition(axiom: Compound, signature: Signature) -> bool:
    """Whether an axiom defines a datatype. RDF writes that as it writes equivalent classes."""
    if axiom[0] == "EquivalentClasses":
        return len(axiom) == 3 and all(map(signature.is_data_range, axiom[1:]))
    return bool(axiom[0] == "DatatypeDefinition")


class Datatypes:
    def __init__(self, axioms: list[Compound], signature: Signature) -> None:
        self._definitions: dict[Expression, Expression] = {}
        self._ranges: defaultdict[Expression, list[Expression]] = defaultdict(list)
        self._above: defaultdict[Expression, list[Expression]] = defaultdict(list)
        self._below: defaultdict[Expression, list[Expression]] = defaultdict(list)
        for axiom in axioms:
            if axiom[0] == "Range":
                self._ranges[axiom[1]].append(axiom[2])
            elif axiom[0] == "SubPropertyOf":
                self._above[axiom[1]].append(axiom[2])
            elif axiom[0] == "EquivalentProperties":
                for role, following in zip(axiom[1:], (*axiom[2:], axiom[1]), strict=True):
                    self._above[role].append(following)
            elif is_definition(axiom, signature):
                name, meaning = sorted(axiom[1:], key=_is_standard)
                self._definitions[name] = meaning
        for role, parents in self._above.items():
            for parent in parents:
                self._below[parent].append(role)

    def parts(self, data_range: Expression) -> set[Expression]:
        """Ranges whose intersection is this one, with defined names replaced by their meanings."""
        found: set[Expression] = set()
        pending, seen = [data_range], {TOP, LITERAL}
        while pending:
            part = pending.pop()
            if isinstance(part, tuple) and part[0] == "IntersectionOf":
                pending += part[1:]
            elif part in seen:
                continue
            elif isinstance(part, str) and part in self._definitions:
                pending.append(self._definitions[part])
                seen.add(part)
            else:
                found.add(part)
        return found

    def bounds(self, data_range: Expression) -> set[str]:
        """Named datatypes that hold every value of a range."""
        parts = self.parts(data_range)
        restricted = (p[1] for p in parts if isinstance(p, tuple) and p[0] == "DatatypeRestriction")
        return {part for part in (*parts, *restricted) if isinstance(part, str)}

    def known(self, data_range: Expression) -> tuple[str, ...]:
        """The datatypes whose intersection a range is, if we know the values of them all."""
        from ndlgen.xsd.values import is_known

        parts = self.parts(data_range)
        names = tuple(sorted(part for part in parts if isinstance(part, str) and is_known(part)))
        return names if len(names) == len(parts) else ()

    def below(self, role: str) -> list[str]:
        """A property and its subproperties."""
        return sorted(r for r in _reachable(role, self._below) if isinstance(r, str))

    def covers(self, role: Expression, data_range: Expression, given: Expression = TOP) -> bool:
        """Whether every value of a property that is in the ``given`` range is in another too."""
        known: set[Expression] = set()
        for datatype in self._bounds_of(role, given):
            known.add(datatype)
            while datatype := _WIDER.get(datatype, ""):
                known.add(datatype)
        return self.parts(data_range) <= known

    def clash(self, role: Expression, given: Expression = TOP) -> bool:
        """Whether, by the datatypes of OWL 2 QL, a property has no value in the ``given`` range."""
        if len(bounds := self._bounds_of(role, given)) < 2:
            return False
        from ndlgen.xsd.values import IN_QL, family_of

        return len({family_of(datatype) for datatype in bounds & IN_QL}) > 1

    def _bounds_of(self, role: Expression, given: Expression) -> set[str]:
        ranges = [r for above in _reachable(role, self._above) for r in self._ranges.get(above, ())]
        return {datatype for data_range in (given, *ranges) for datatype in self.bounds(data_range)}


def _reachable(start: Expression, edges: Mapping[Expression, list[Expression]]) -> set[Expression]:
    found, pending = {start}, [start]
    while pending:
        new = set(edges.get(pending.pop(), ())) - found
        found |= new
        pending += new
    return found


def _is_standard(data_range: Expression) -> bool:
    return (
        not isinstance(data_range, str)
        or data_range.startswith(XSD)
        or iris.is_reserved(data_range)
    )
