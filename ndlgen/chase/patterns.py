"""The chase of a few atoms, done once on variables and then reused for every fact like them.

Rules have one body atom, so a fact has the same consequences whatever other facts there are.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ndlgen.logic import THING, Atom, Predicate, Rule, Term, Variable, variables


@dataclass(frozen=True, eq=False, slots=True)
class Firing:
    """A rule, with the variable of its body below which its nulls hang."""

    rule: Rule
    parent: Variable
    nulls: tuple[Variable, ...]
    head: tuple[Atom, ...]
    """The rule's head, and ``owl:Thing`` of each null that is not a data value."""

    @classmethod
    def of(cls, rule: Rule, data_properties: frozenset[Predicate]) -> "Firing":
        in_head = variables(rule.head)
        nulls = tuple(v for v in in_head if v not in rule.body.args)
        parent = next((v for v in in_head if v not in nulls), variables([rule.body])[0])
        values = {atom.args[-1] for atom in rule.head if atom.predicate in data_properties}
        things = [THING(null) for null in nulls if null not in values]
        return cls(rule, parent, nulls, (*rule.head, *things))


@dataclass(frozen=True, slots=True)
class Consequences:
    """All that follows about the terms of some atoms, and the steps that give each its children."""

    atoms: dict[Atom, None]
    steps: dict[Term, list[Firing]]


class Patterns:
    def __init__(self, rules: Iterable[Rule], data_properties: frozenset[Predicate]) -> None:
        self._by_body: dict[Predicate, list[Firing]] = defaultdict(list)
        for rule in rules:
            self._by_body[rule.body.predicate].append(Firing.of(rule, data_properties))
        self._of_step: dict[Firing, Consequences] = {}

    def of_step(self, step: Firing) -> Consequences:
        """What holds among a step's nulls and their parent."""
        if step not in self._of_step:
            self._of_step[step] = self.chase(step.head)
        return self._of_step[step]

    def chase(self, given: Sequence[Atom]) -> Consequences:
        """Apply rules to a fixpoint, creating children of the given terms but no grandchildren.

        That loses nothing about the given terms: a rule sees one atom, and no atom holds both a
        term and its grandchild.
        """
        steps: dict[Term, dict[Firing, None]] = {term: {} for term in variables(given)}
        known = dict.fromkeys(given)
        queue = list(known)
        for atom in queue:
            for step in self._by_body.get(atom.predicate, ()):
                binding = _match(step.rule.body, atom)
                if binding is None:
                    continue
                if step.nulls:
                    parent = binding[step.parent]
                    if parent not in steps or step in steps[parent]:
                        continue
                    steps[parent][step] = None
                    binding |= {null: Variable(f"{null} {len(known)}") for null in step.nulls}
                for head in step.head:
                    if (new := head.substitute(binding)) not in known:
                        known[new] = None
                        queue.append(new)
        own = {atom: None for atom in known if all(term in steps for term in atom.args)}
        return Consequences(own, {term: list(fired) for term, fired in steps.items()})


def relevant_rules(
    rules: Sequence[Rule], wanted: Iterable[Predicate]
) -> tuple[list[Rule], set[Predicate]]:
    """The rules and predicates from which some fact of a wanted predicate could follow."""
    concluding: dict[Predicate, list[int]] = defaultdict(list)
    for number, rule in enumerate(rules):
        for atom in rule.head:
            concluding[atom.predicate].append(number)
    predicates = set(wanted)
    queue = list(predicates)
    numbers = set()
    for predicate in queue:
        for number in concluding.get(predicate, ()):
            numbers.add(number)
            if rules[number].body.predicate not in predicates:
                predicates.add(rules[number].body.predicate)
                queue.append(rules[number].body.predicate)
    return [rules[number] for number in sorted(numbers)], predicates


def _match(body: Atom, atom: Atom) -> dict[Variable, Term] | None:
    binding: dict[Variable, Term] = {}
    for term, value in zip(body.args, atom.args, strict=True):
        if isinstance(term, Variable) and binding.setdefault(term, value) != value:
            return None
    return binding
