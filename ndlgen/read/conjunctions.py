"""What every syntax does with a conjunction: variable names, equalities and OWL's own names."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ndlgen.errors import InputError, Location
from ndlgen.logic import (
    CQ,
    THING,
    Atom,
    Ontology,
    Predicate,
    Term,
    Variable,
    Vocabulary,
    iris,
    variables,
)
from ndlgen.logic.annotations import Annotations
from ndlgen.logic.terms import substitute, unify
from ndlgen.read.scanner import check_literal

Equality: TypeAlias = tuple[Term, Term]


class VariableNames:
    """Distinct variables with DLGP's capitals, as close as can be to what the user wrote.

    >>> names = VariableNames()
    >>> [str(names.named(written)) for written in ("?x", "?X", "?0", "_:b", "?x")]
    ['X', 'X_2', 'V0', 'B', 'X']
    """

    def __init__(self) -> None:
        self._variables: dict[str, Variable] = {}
        self._written: dict[Variable, str] = {}

    def named(self, written: str) -> Variable:
        if written not in self._variables:
            stem = written.lstrip("?_:")
            stem = stem[:1].upper() + stem[1:]
            self._variables[written] = self._new(
                stem if stem[:1].isupper() else f"V{stem}", written
            )
        return self._variables[written]

    def fresh(self, stem: str = "") -> Variable:
        return self._new(stem or f"B{len(self._written) + 1}", "_")

    def visible(self, among: Iterable[Variable] | None = None) -> list[Variable]:
        """The variables that ``SELECT *`` would show, in the order in which they were met."""
        wanted = self._written if among is None else set(among)
        return [v for v, name in self._written.items() if name[0] == "?" and v in wanted]

    def written(self, variable: Variable) -> str:
        return self._written[variable]

    def _new(self, stem: str, written: str) -> Variable:
        variable, number = Variable(stem), len(self._written)
        while variable in self._written:
            number += 1
            variable = Variable(f"{stem}_{number}")
        self._written[variable] = written
        return variable


def equated(equalities: Sequence[Equality]) -> dict[Variable, Term] | None:
    """The substitution that satisfies some equalities, or None if none does."""
    return unify(equalities) if equalities else {}


def without_builtins(atoms: Iterable[Atom]) -> list[Atom] | None:
    """Distinct atoms with the top object property spelt out, or None if one can never hold."""
    kept: list[Atom] = []
    for atom in atoms:
        name = atom.predicate.name
        if name == iris.NOTHING or name in iris.BOTTOM_PROPERTIES:
            return None
        kept += map(THING, atom.args) if name == iris.TOP_OBJECT_PROPERTY else [atom]
    return list(dict.fromkeys(kept)) if len(kept) > 1 else kept


class QueryBuilder:
    """Makes the CQs of one query, with their predicates resolved against an ontology."""

    def __init__(self, ontology: Ontology | None) -> None:
        self._vocabulary = Vocabulary(ontology.predicates if ontology else ())
        annotations = ontology.annotations if ontology else Annotations()
        used = {*annotations.values, *annotations.below}
        self._annotations = Vocabulary(Predicate(name, 2) for name in used)
        self._resolved: dict[Predicate, Predicate] = {}

    def predicate(self, written: Predicate, location: Location) -> Predicate:
        if written not in self._resolved:
            known = self._vocabulary.resolve(written, location)
            known = known or self._annotations.resolve(written, location)
            if written.name == iris.TOP_DATA_PROPERTY:
                hint = "it would relate values that no fact relates"
                raise InputError("owl:topDataProperty is not supported in queries", location, hint)
            self._resolved[written] = known or written
        return self._resolved[written]

    def cq(
        self,
        answer: Sequence[Term],
        atoms: Iterable[Atom],
        equalities: Sequence[Equality],
        location: Location,
    ) -> CQ | None:
        """A CQ, or None if it has no answers over any consistent data."""
        resolved = [Atom(self.predicate(a.predicate, location), a.args) for a in atoms]
        for term in (term for atom in resolved for term in atom.args):
            check_literal(term, location)
        if (mapping := equated(equalities)) is None:
            return None
        body = [atom.substitute(mapping) for atom in resolved] if mapping else resolved
        head = substitute(answer, mapping)
        bound = set(variables(body))
        if free := [term for term in head if isinstance(term, Variable) and term not in bound]:
            raise InputError(f"the answer variable {free[0]} is in no atom", location)
        if (kept := without_builtins(body)) is None:
            return None
        return CQ(head, tuple(kept) or (THING(Variable("X")),))
