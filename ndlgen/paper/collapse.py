"""From a rewriting back to a Boolean formula or circuit, as in the lower-bound proofs.

Over data with one individual, quantifiers and equalities vanish and each predicate is one bit. What
is left is no larger than the rewriting, so lower bounds for the function hold for the rewriting.

``labels`` gives each stored predicate its value, as `Encoding.labels` does, and makes any other
predicate 0. Without it, each predicate is a variable, named like ``r/2``.
"""

from collections.abc import Iterable, Mapping

from ndlgen.boolean import ONE, ZERO, Circuit, Formula, Label
from ndlgen.boolean.circuits import MAX_FORMULA_SIZE, CircuitBuilder
from ndlgen.boolean.formulas import all_of, any_of
from ndlgen.errors import InputError, LimitError
from ndlgen.logic import THING, Atom, Constant, Predicate, Program, Term
from ndlgen.paper import firstorder
from ndlgen.paper.firstorder import Conjunction, Disjunction, Equals, Existential, Node, Not
from ndlgen.paper.rewritings import FirstOrderRewriting

Labels = Mapping[Predicate, Formula] | None


def boolean_formula(rewriting: FirstOrderRewriting, labels: Labels = None) -> Formula:
    """The Boolean formula that a first-order rewriting becomes, monotone for a PE-rewriting."""
    if rewriting.size > MAX_FORMULA_SIZE:
        raise LimitError(f"the formula has over {MAX_FORMULA_SIZE:,} leaves")
    _require_no_constant(t for leaf in firstorder.leaves(rewriting.body) for t in leaf.args)
    firstorder.allow_recursion_over(rewriting.body)

    def collapse(node: Node) -> Formula:
        match node:
            case Atom(predicate):
                return _label(predicate, labels)
            case Equals():
                return ONE
            case Existential(_, (part,)):
                return collapse(part)
            case Not((part,)):
                return ~collapse(part)
            case Conjunction(parts):
                return all_of([collapse(part) for part in parts])
            case Disjunction(parts):
                return any_of([collapse(part) for part in parts])

    return collapse(rewriting.body)


def boolean_circuit(program: Program, labels: Labels = None) -> Circuit:
    """The circuit that a program becomes: ∨ for a predicate, over ∧ for each of its clauses."""
    if len(program.goals) != 1:
        raise InputError("a circuit has one output, so the program must have one goal")
    atoms = (atom for clause in program.clauses for atom in (clause.head, *clause.body))
    _require_no_constant(term for atom in (*atoms, *program.facts) for term in atom.args)
    builder = CircuitBuilder()
    gates = {predicate: builder.formula(_label(predicate, labels)) for predicate in program.inputs}
    for predicate, clauses in program.definitions.items():
        bodies = [builder.all_of(gates[atom.predicate] for atom in c.body) for c in clauses]
        gates[predicate] = builder.any_of(bodies)
    return builder.finish(gates[program.goals[0].predicate])


def _label(predicate: Predicate, labels: Labels) -> Formula:
    if predicate == THING:
        return ONE
    if labels is None:
        return Label(f"{predicate.name}/{predicate.arity}")
    return labels.get(predicate, ZERO)


def _require_no_constant(terms: Iterable[Term]) -> None:
    for term in terms:
        if isinstance(term, Constant):
            raise InputError(
                f"the rewriting has the constant {term}, so it tells more than one element apart",
                hint="'ucq', 'split' and 'circuit' add no constants to the query and ontology",
            )
