"""The grammar of OWL 2 QL, and the report on the axioms that fall outside it.

Any datatype counts as inside, and so do anonymous individuals: neither changes the reasoning.
"""

from dataclasses import dataclass
from enum import Enum

from ndlgen.errors import InputError, Location, warn
from ndlgen.read.owl.axioms import TOP, Compound, Expression
from ndlgen.read.owl.signature import Signature

_ALWAYS = frozenset(
    [
        *("EquivalentProperties", "DisjointProperties", "InverseProperties"),
        *("SymmetricProperty", "AsymmetricProperty", "ReflexiveProperty", "IrreflexiveProperty"),
        *("DifferentIndividuals", "PropertyAssertion", "Triple"),
    ]
)
_MOST_LISTED = 20


class Use(Enum):
    NONE = "not used"
    PART = "partly used"
    FULL = "used in full"


@dataclass(frozen=True, slots=True)
class Finding:
    """An axiom outside the profile or, rarely, one ``inside`` it that rules cannot express."""

    location: Location
    axiom: str
    use: Use
    inside: bool = False

    def __str__(self) -> str:
        reason = ": rules cannot express it" if self.inside else ""
        return f"{self.location}: {self.axiom} ({self.use.value}{reason})"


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


def report(findings: list[Finding], name: str, strict: bool) -> None:
    """Warn of the findings, the worst first. With ``strict``, raise an error that lists all."""
    if not findings:
        return
    ranks = list(Use)
    findings = sorted(
        findings,
        key=lambda found: (ranks.index(found.use), found.location.file, found.location.line),
    )
    count = len(findings)
    summary = "1 axiom is" if count == 1 else f"{count:,} axioms are"
    summary += " outside OWL 2 QL"
    if any(finding.inside for finding in findings):
        summary += " or beyond what rules can say"
    lines = [f"\n  {finding}" for finding in findings]
    if strict:
        hint = "without --strict, the usable part of each is kept"
        raise InputError(f"{summary}:{''.join(lines)}", Location(name), hint)
    if count > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"\n  and {count - _MOST_LISTED:,} more; --strict lists them all"]
    is_complete = findings[0].use is Use.FULL
    effect = "but no answers are lost" if is_complete else "so answers may be incomplete"
    warn(f"{summary}, {effect}:{''.join(lines)}", Location(name))
