"""What datatypes say of the values that a rule gives to a property.

Tests such as ``∃age.xsd:integer``, and ranges, look at stored values only. For a rule's constant
the matter is settled here. For a value that it copies, the test is passed on to where that is from.
"""

from collections.abc import Iterator
from dataclasses import replace

from ndlgen.logic import Atom, Constant, Constraint, Ontology, Predicate
from ndlgen.logic.ontology import DatatypeTest, Effect, Finding, Implication, Use
from ndlgen.xsd import values


def with_derived_values(ontology: Ontology) -> Ontology:
    tests, rules = list(ontology.tests), list(ontology.implications)
    constraints, doubts = list(ontology.constraints), dict[Implication, set[Predicate]]()
    giving = [rule for rule in ontology.implications if rule.head.predicate.arity == 2]
    for test in tests:
        below = ontology.subproperties(test.role)
        for rule in (rule for rule in giving if rule.head.predicate in below):
            (subject, value), sources = rule.head.args, _sources(rule)
            passes = replace(rule, head=test.predicate(subject))
            if isinstance(value, Constant):
                rules += [passes] * _is_in(value, test.datatypes)
            elif len(sources) == 1 and sources[0].args[1:] == (value,) != sources[0].args[:1]:
                (source,) = sources
                if (own := _moved(test, source.predicate)) not in tests:
                    tests.append(own)
                body = (own.predicate(a.args[0]) if a is source else a for a in rule.body)
                rules.append(replace(passes, body=tuple(body)))
            else:
                doubts.setdefault(rule, set()).add(test.predicate)
    for rule in giving:
        for datatype in values.IN_QL.intersection(ontology.ranges.get(rule.head.predicate, ())):
            if not isinstance(value := rule.head.args[1], Constant):
                known = (ontology.ranges.get(atom.predicate, ()) for atom in _sources(rule))
                if not any(datatype in each for each in known):
                    doubts.setdefault(rule, set())
            elif _is_outside(value, datatype):
                constraints.append(Constraint(rule.body, rule.origin))
    return replace(
        ontology,
        tests=tuple(tests),
        implications=tuple(rules),
        constraints=tuple(constraints),
        findings=(*ontology.findings, *_findings(doubts)),
    )


def _sources(rule: Implication) -> list[Atom]:
    return [atom for atom in rule.body if rule.head.args[1] in atom.args]


def _moved(test: DatatypeTest, role: Predicate) -> DatatypeTest:
    name = role.name + test.predicate.name.removeprefix(test.role.name)
    return DatatypeTest(Predicate(name, 1), role, test.datatypes)


def _is_in(constant: Constant, datatypes: tuple[str, ...]) -> bool:
    value = values.meaning(constant.text) if constant.literal else None
    return value is not None and all(values.contains(datatype, value) for datatype in datatypes)


def _is_outside(constant: Constant, datatype: str) -> bool:
    value = values.meaning(constant.text) if constant.literal else None
    is_judged = value is not None and value.family not in values.OUTSIDE_OWL
    return is_judged and not _is_in(constant, (datatype,))


def _findings(doubts: dict[Implication, set[Predicate]]) -> Iterator[Finding]:
    for rule, untested in doubts.items():
        assert rule.origin
        effect = Effect(frozenset(atom.predicate for atom in rule.body), frozenset(untested))
        text = f"the datatypes of the values that {rule.origin.axiom} gives"
        yield Finding(rule.origin.location, text, Use.PART, effects=(effect,))
