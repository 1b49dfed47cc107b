"""The least data on which each clause of our rewritings, and each tree witness, gives an answer.

No clause of a program under test is looked at. A clause that our own rewritings lack is left to
`instances`, which knows only the rules as read.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from random import Random

from ndlgen.errors import LimitError
from ndlgen.logic import CQ, Atom, Clause, Constant, Predicate, Program, Query
from ndlgen.logic.fresh import fresh_variable
from ndlgen.logic.terms import Variable, unify, variables
from ndlgen.rewrite import Settings, Taxonomy, rewrite
from ndlgen.rewrite.concepts import Concept, normalised, sort_key
from ndlgen.rewrite.hierarchy import Hierarchy
from ndlgen.rewrite.witnesses import merge_roots, some_tree_witnesses

Facts = tuple[Atom, ...]

_MAX_CLAUSES = 2000
_MAX_FACTS = 2000


def derivations(rng: Random, taxonomy: Taxonomy, query: Query) -> Iterator[Facts]:
    """``split`` has a clause for each witness. Where it is too large, witnesses are sampled."""
    goals = {"answer": query}
    with suppress(LimitError):
        yield from _Derivations(rng, rewrite(taxonomy, goals))
    with suppress(LimitError):
        divided = rewrite(taxonomy, goals, Settings("split"))
        if len(divided.clauses) <= _MAX_CLAUSES:
            yield from _Derivations(rng, divided)
            return
    for cq in query.disjuncts:
        with suppress(LimitError):
            yield from _foldings(rng, taxonomy, normalised(cq))


def _foldings(rng: Random, taxonomy: Taxonomy, cq: CQ) -> Iterator[Facts]:
    """The query as data, with a witness's atoms replaced by one fact that generates it."""
    hierarchy = Hierarchy(taxonomy)
    other = fresh_variable("Other", variables(cq.atoms))
    for witness in some_tree_witnesses(cq, taxonomy, rng.getrandbits(32)):
        condition = witness.condition
        sources = sorted(hierarchy.sources(condition.predicate), key=sort_key)
        if stored := [s for s in sources if isinstance(s, Concept) and not s.predicate.derived]:
            atoms = [a for a in cq.atoms if a not in witness.atoms and not a.predicate.derived]
            atoms.append(rng.choice(stored).atom(condition.args[0], other))
            merged = merge_roots([witness]) or {}
            yield _frozen([atom.substitute(merged) for atom in atoms])


def _frozen(atoms: Sequence[Atom]) -> Facts:
    constants = {variable: Constant(variable.name) for variable in variables(atoms)}
    return tuple(dict.fromkeys(atom.substitute(constants) for atom in atoms))


class _Derivations:
    """Unfolds a program's goal down to facts, through one chosen clause and otherwise at random."""

    def __init__(self, rng: Random, program: Program) -> None:
        self.rng = rng
        self.program = program
        self.users: dict[Predicate, list[Clause]] = defaultdict(list)
        for clause in program.clauses:
            for predicate in dict.fromkeys(atom.predicate for atom in clause.body):
                self.users[predicate].append(clause)

    def __iter__(self) -> Iterator[Facts]:
        for clause in self.program.clauses:
            path = [clause]
            while users := self.users[path[-1].head.predicate]:
                path.append(self.rng.choice(users))
            yield self._unfolded(path)

    def _unfolded(self, path: list[Clause]) -> Facts:
        """Where constants clash, the atom at fault is left out, which makes a near miss."""
        goal = path[-1].head.predicate
        fresh = (Variable(f"c{n}") for n in count(1))
        forced = {clause.head.predicate: clause for clause in path}
        pending = [goal(*(next(fresh) for _ in range(goal.arity)))]
        facts: list[Atom] = []
        while pending and len(facts) < _MAX_FACTS:
            atom = pending.pop()
            if not atom.predicate.derived:
                facts.append(atom)
                continue
            definition = self.program.definitions[atom.predicate]
            options = self.rng.sample(definition, len(definition))
            for option in [forced.pop(atom.predicate)] if atom.predicate in forced else options:
                clause = option.substitute({v: next(fresh) for v in variables(option.body)})
                unifier = unify(zip(atom.args, clause.head.args, strict=True))
                if unifier is not None:
                    body = sorted(clause.body, key=lambda a: a.predicate in forced)
                    pending = [a.substitute(unifier) for a in (*pending, *body)]
                    facts = [a.substitute(unifier) for a in facts]
                    break
        return _frozen(facts)
