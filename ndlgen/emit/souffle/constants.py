"""Moving constants out of a program's text, where they would be changed, or be slow.

Soufflé copies a string into its C++ as it is, and there a carriage return becomes a line feed. So
such a constant is loaded like data: ``p(X) :- r(X, "a<CR>")`` becomes ``p(X) :- c(C), r(X, C)``.
So are a program's facts if they are many, since it reads a file far sooner than it checks a clause.
"""

from dataclasses import replace

from ndlgen.logic import Atom, Clause, Constant, Predicate, Program, Row, Term, variables
from ndlgen.logic.fresh import fresh_variable

_MOST_FACTS = 500


def with_constants_as_data(program: Program) -> tuple[Program, dict[Predicate, list[Row]]]:
    """An equivalent program, and the rows that must be added to its inputs."""
    loaded: dict[Predicate, list[Row]] = {}
    facts = []
    for fact in program.facts:
        if at_risk(fact) or len(program.facts) > _MOST_FACTS:
            loaded.setdefault(fact.predicate, []).append(fact.row)
        else:
            facts.append(fact)

    def freed(clause: Clause) -> Clause:
        atoms = [clause.head, *clause.body]
        for constant in dict.fromkeys(c for atom in atoms for c in at_risk(atom)):
            holder = Predicate(f"urn:ndlgen:constant{len(loaded)}", 1)
            loaded[holder] = [(constant.text,)]
            swap: dict[Term, Term] = {constant: fresh_variable("Constant", variables(atoms))}
            atoms.insert(1, holder(constant))
            atoms = [atom.predicate(*(swap.get(t, t) for t in atom.args)) for atom in atoms]
        return Clause(atoms[0], tuple(atoms[1:]))

    clauses = tuple(map(freed, program.clauses))
    return replace(program, clauses=clauses, facts=tuple(facts)), loaded


def at_risk(atom: Atom) -> list[Constant]:
    return [term for term in atom.args if isinstance(term, Constant) and "\r" in term.text]


def strata_at_risk(program: Program) -> bool:
    """Constants in strata are not moved."""
    if not program.strata:
        return False
    from ndlgen.logic.trees import every

    return any("\r" in constant.text for constant in every(Constant, program.strata.layers))
