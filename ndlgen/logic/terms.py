"""Variables, constants, predicates and atoms. ``str`` gives a short form for people.

Equal variables are one object, and so are equal predicates: the compiler hashes little else.
"""

import json
import re
import threading
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from operator import attrgetter
from typing import TypeAlias
from weakref import WeakValueDictionary

from ndlgen.xsd.literals import UNBOUND_TEXT, literal_text

_WORD = re.compile(r"[a-z][A-Za-z0-9_]*|[0-9]+")
_IRI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[^\s<>\"]*")
# Weak, so that a process which lives long keeps only those that are still in use.
_VARIABLES: "WeakValueDictionary[str, Variable]" = WeakValueDictionary()
_PREDICATES: "WeakValueDictionary[tuple[str, int, bool], Predicate]" = WeakValueDictionary()
_INTERNING = threading.RLock()


@dataclass(frozen=True, slots=True, weakref_slot=True, order=True, init=False)
class Variable:
    name: str

    def __new__(cls, name: str) -> "Variable":
        variable = _VARIABLES.get(name)
        if variable is None:
            object.__setattr__(new := object.__new__(cls), "name", name)
            with _INTERNING:
                return _VARIABLES.setdefault(name, new)
        return variable

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __reduce__(self) -> tuple[object, ...]:
        return Variable, (self.name,)

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True, slots=True, order=True)
class Constant:
    """A value. Its text is its identity; `ndlgen.xsd.literals` gives RDF terms their text.

    ``literal`` records that it was written as an RDF literal, which keeps it out of ``owl:Thing``.
    """

    text: str
    literal: bool = field(default=False, compare=False)

    def __hash__(self) -> int:
        return hash(self.text)

    def __str__(self) -> str:
        if _WORD.fullmatch(self.text) or (self.literal and self.text.startswith('"')):
            return self.text
        if _IRI.fullmatch(self.text) and not self.literal:
            return f"<{self.text}>"
        return json.dumps(self.text, ensure_ascii=False)


@dataclass(frozen=True, slots=True)
class Numeral(Constant):
    """A number of an engine's own, which a program has without quotes."""


Term: TypeAlias = Variable | Constant
Row: TypeAlias = tuple[str, ...]

UNBOUND = Constant(UNBOUND_TEXT, literal=True)


def literal(lexical: str, datatype: str | None = None, language: str | None = None) -> Constant:
    """The constant for an RDF literal."""
    return Constant(literal_text(lexical, datatype, language), literal=True)


@dataclass(frozen=True, slots=True, weakref_slot=True, order=True, init=False)
class Predicate:
    """A relation, named by a full IRI or a bare name.

    Data holds facts of *stored* predicates only. A *derived* one is of our own making, in a
    program or as a helper in an ontology, and never clashes with a stored one of the same name.
    """

    name: str
    arity: int
    derived: bool = False

    def __new__(cls, name: str, arity: int, derived: bool = False) -> "Predicate":
        predicate = _PREDICATES.get(key := (name, arity, derived))
        if predicate is None:
            new, assign = object.__new__(cls), object.__setattr__
            assign(new, "name", name)
            assign(new, "arity", arity)
            assign(new, "derived", derived)
            with _INTERNING:
                return _PREDICATES.setdefault(key, new)
        return predicate

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __reduce__(self) -> tuple[object, ...]:
        return Predicate, (self.name, self.arity, self.derived)

    def __call__(self, *args: Term) -> "Atom":
        return Atom(self, args)

    @property
    def local_name(self) -> str:
        """The last segment of an IRI, or the whole of a bare name.

        >>> Predicate("http://example.org/university#worksFor", 2).local_name
        'worksFor'
        """
        if self.derived or ":" not in self.name:
            return self.name
        return self.name.rpartition("#")[2].rpartition("/")[2].rpartition(":")[2] or self.name

    def __str__(self) -> str:
        return self.local_name


THING = Predicate("http://www.w3.org/2002/07/owl#Thing", 1)
"""Holds of every individual, named or anonymous, and of no data value. It is never empty."""
TRIPLE = Predicate("urn:ndlgen:triple", 3)
"""In a query, any triple. As stored, the triples of no class or property that has its own table."""
SAME = Predicate("http://www.w3.org/2002/07/owl#sameAs", 2)
DIFFERENT = Predicate("http://www.w3.org/2002/07/owl#differentFrom", 2)
ALIAS = Predicate("urn:ndlgen:alias", 2)
"""Leads from the name that stands for an individual to each of its others."""
RIVAL = Predicate("rivals", 2, derived=True)
"""Holds of two literals that have to be equal."""
CLASH = Predicate("clash", 1, derived=True)
"""Holds of a literal that has to be equal to another, and is not."""


@dataclass(frozen=True, slots=True)
class Atom:
    predicate: Predicate
    args: tuple[Term, ...]

    def substitute(self, mapping: Mapping[Variable, Term]) -> "Atom":
        return Atom(self.predicate, substitute(self.args, mapping))

    def named(self, names: Mapping[str, str]) -> "Atom":
        """With other texts for some of its constants."""
        args = (
            Constant(names[t.text], t.literal) if isinstance(t, Constant) and t.text in names else t
            for t in self.args
        )
        return Atom(self.predicate, tuple(args))

    @property
    def row(self) -> Row:
        """The texts of a ground atom."""
        return tuple([term.text for term in self.args if isinstance(term, Constant)])

    def __str__(self) -> str:
        return f"{self.predicate}({', '.join(map(str, self.args))})"


def substitute(terms: Iterable[Term], mapping: Mapping[Variable, Term]) -> tuple[Term, ...]:
    return tuple([mapping.get(t, t) if isinstance(t, Variable) else t for t in terms])


def variables(atoms: Iterable[Atom]) -> list[Variable]:
    """The distinct variables of some atoms, in order of first occurrence."""
    return list({t: None for atom in atoms for t in atom.args if isinstance(t, Variable)})


def in_order(predicates: Iterable[Predicate]) -> list[Predicate]:
    """As `sorted` gives them, in a tenth of the time."""
    return sorted(predicates, key=attrgetter("name", "arity", "derived"))


def conjunction(atoms: Iterable[Atom]) -> str:
    return ", ".join(map(str, atoms))


def unify(pairs: Iterable[tuple[Term, Term]]) -> dict[Variable, Term] | None:
    """The substitution that makes each pair equal, or None if it would equate two constants.

    Of two variables, the left one survives.

    >>> x, y = Variable("X"), Variable("Y")
    >>> {str(k): str(v) for k, v in unify([(x, y), (y, Constant("c"))]).items()}
    {'Y': 'c', 'X': 'c'}
    """
    parent: dict[Variable, Term] = {}

    def find(term: Term) -> Term:
        passed = []
        while isinstance(term, Variable) and term in parent:
            passed.append(term)
            term = parent[term]
        parent.update(dict.fromkeys(passed, term))
        return term

    for left, right in pairs:
        kept, replaced = find(left), find(right)
        if kept == replaced:
            continue
        if isinstance(replaced, Variable):
            parent[replaced] = kept
        elif isinstance(kept, Variable):
            parent[kept] = replaced
        else:
            return None
    return {variable: find(variable) for variable in parent}
