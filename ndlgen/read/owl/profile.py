"""The grammar of OWL 2 QL, and the report on the axioms that fall outside it.

Any datatype counts as inside, and so do anonymous individuals: neither changes the reasoning.
"""

from collections.abc import Collection, Iterable

from ndlgen.errors import InputError, Location
from ndlgen.logic.ontology import Finding, Use
from ndlgen.read.owl.axioms import TOP, Compound, Expression
from ndlgen.read.owl.signature import Signature

_ALWAYS = frozenset(
    [
        *("EquivalentProperties", "DisjointProperties", "InverseProperties"),
        *("SymmetricProperty", "AsymmetricProperty", "ReflexiveProperty", "IrreflexiveProperty"),
        *("DifferentIndividuals", "PropertyAssertion", "Triple"),
    ]
)


def in_profile(axiom: Compound, signature: Signature) -> bool:
    def below(expression: Expression) -> bool:
        match expression:
            case ("SomeValuesFrom", _, filler):
                return filler == TOP or (signature.is_data_range(filler) and named(filler))
        return isinstance(expression, str)

    def above(expression: Expression) -> bool:
        match expression:
            case ("IntersectionOf", *parts):
                return all(map(above, parts))
            case ("ComplementOf", operand):
                return below(operand) and not signature.is_data_range(operand)
            case ("SomeValuesFrom", _, filler):
                return isinstance(filler, str) or (
                    signature.is_data_range(filler) and named(filler)
                )
        return isinstance(expression, str)

    def named(data_range: Expression) -> bool:
        match data_range:
            case ("IntersectionOf", *parts):
                return all(map(named, parts))
        return isinstance(data_range, str)

    match axiom:
        case ("SubClassOf", sub, sup):
            return below(sub) and above(sup)
        case ("Domain" | "Range" | "DatatypeDefinition", _, concept):
            return above(concept)
        case ("EquivalentClasses", *members) if all(map(signature.is_data_range, members)):
            return all(map(named, members))
        case ("EquivalentClasses" | "DisjointClasses", *members):
            return all(map(below, members))
        case ("ClassAssertion", concept, _):
            return isinstance(concept, str)
        case ("SubPropertyOf", sub, _):
            return isinstance(sub, str) or sub[0] == "InverseOf"
    return axiom[0] in _ALWAYS


def refuse(findings: Collection[Finding], name: str, beyond_ql: bool) -> None:
    """Raise an error that lists all the axioms that ``--strict`` does not allow."""
    refused = [found for found in findings if not (beyond_ql and found.use is Use.FULL)]
    if not refused:
        return
    summary = "1 axiom is" if len(refused) == 1 else f"{len(refused):,} axioms are"
    summary += " outside OWL 2 QL"
    if beyond_ql or any(finding.inside for finding in refused):
        summary += f" {'and' if beyond_ql else 'or'} beyond what rules can say"
    lines = "".join(f"\n  {finding}" for finding in refused)
    hint = "without --strict, the usable part of each is kept"
    raise InputError(f"{summary}:{lines}", Location(name), hint)


def worst_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    ranks = list(Use)
    return tuple(
        sorted(findings, key=lambda f: (ranks.index(f.use), f.location.file, f.location.line))
    )
