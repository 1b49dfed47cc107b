"""The paper's rewritings as formulas, and Theorem ``NDL`` from a formula or circuit of your own.

>>> from ndlgen.paper import chain
>>> ontology, query = chain(2)
>>> print(formula_rewriting(ontology, query, complete_data=True))
q ≡ ∃Y1, Y2, Y3 ((r1(Y1, Y2) ∧ r2(Y2, Y3)) ∨ ∃Z (a1(Z) ∧ Y1 = Z ∧ Y3 = Z))
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from ndlgen.boolean import Circuit, Formula, Hypergraph, Label
from ndlgen.data.dataset import Dataset
from ndlgen.data.loading import listed
from ndlgen.errors import InputError, LimitError
from ndlgen.logic import (
    CQ,
    Atom,
    Constant,
    Ontology,
    Predicate,
    Program,
    Query,
    Row,
    Variable,
    variables,
)
from ndlgen.logic.fresh import fresh_variable
from ndlgen.paper import firstorder
from ndlgen.paper.evaluation import FormulaEvaluator
from ndlgen.paper.firstorder import Node, conjoin, disjoin, exists, negate
from ndlgen.paper.meaning import Meaning, all_equal
from ndlgen.paper.notation import LATEX, TEXT, render
from ndlgen.paper.shape import has_cycle
from ndlgen.pipeline.opening import open_data
from ndlgen.rewrite import Settings, Taxonomy, rewrite
from ndlgen.rewrite.circuit import require_function, witness_hypergraph
from ndlgen.rewrite.concepts import normalised
from ndlgen.rewrite.graph import Part
from ndlgen.rewrite.spellings import with_spellings
from ndlgen.rewrite.split import SplitCase, Splitter, middle_vertex, root_first
from ndlgen.rewrite.witnesses import TreeWitness, tree_witnesses, without_tautologies

FORMS = ("witnesses", "short", "root-first", "middle")
MAX_CASES = 50_000

Facts: TypeAlias = Dataset | str | os.PathLike[str] | Mapping[str, Any] | Iterable[Any]
"""Ground atoms, or data in any form that `Reasoner.run` takes."""


@dataclass(frozen=True)
class FirstOrderRewriting:
    """A first-order formula whose answers over the data alone are the certain answers."""

    answer: tuple[Variable, ...]
    body: Node = field(repr=False)
    ontology: Ontology = field(repr=False)
    query: Query = field(repr=False)
    name: str = "q"

    @property
    def size(self) -> int:
        """The number of occurrences of atoms and equalities."""
        return firstorder.size(self.body)

    @property
    def positive(self) -> bool:
        """Whether it is a PE-rewriting, which has no negation."""
        return isinstance(self.body, Atom | firstorder.Equals) or self.body.positive

    @property
    def predicates(self) -> set[Predicate]:
        """The predicates that it reads."""
        return {leaf.predicate for leaf in firstorder.leaves(self.body) if isinstance(leaf, Atom)}

    def evaluate(self, data: Facts) -> set[Row]:
        """The answers. A Boolean query has the one empty answer if it is true."""
        if isinstance(data, Dataset):
            return FormulaEvaluator(self.body, data).answers(self.answer)
        items = listed(data)
        if all(isinstance(item, Atom) for item in items):
            return self.evaluate(Dataset.of(items, self.ontology))
        with open_data(items, self.ontology, [self.query]) as dataset:
            return self.evaluate(dataset)

    def latex(self) -> str:
        """An ``align*`` environment."""
        return render(self.name, self.answer, self.body, LATEX).rstrip()

    def __str__(self) -> str:
        return render(self.name, self.answer, self.body, TEXT).rstrip()


def formula_rewriting(
    ontology: Ontology | Taxonomy,
    query: Query,
    form: str | Formula = "witnesses",
    *,
    complete_data: bool = False,
) -> FirstOrderRewriting:
    """A rewriting in one of the `FORMS`, or from a Boolean formula for the hypergraph function.

    ``witnesses`` is formula ``rewriting0``, and ``short`` its form for compatible witnesses.
    ``root-first`` and ``middle`` are ``q†`` with the two ways to choose the variable.
    """
    if not isinstance(form, Formula) and form not in FORMS:
        raise InputError(f"there is no form '{form}'", hint=f"choose from {', '.join(FORMS)}")
    query, taxonomy = with_spellings(query, prepared(ontology))
    meaning = Meaning(taxonomy, query, complete_data)
    answer = _answer_variables(query)
    disjuncts = []
    for cq in query.disjuncts:
        body = _rewritten(cq, taxonomy, meaning, form)
        if cq.answer != answer:
            body = exists(variables(cq.atoms), conjoin([body, all_equal(answer, cq.answer)]))
        disjuncts.append(body)
    return FirstOrderRewriting(answer, disjoin(disjuncts), taxonomy.ontology, query)


def query_hypergraph(ontology: Ontology | Taxonomy, query: Query) -> Hypergraph:
    """``H^q_T``, named as `analyze` shows it: atoms p1, p2, ... and witnesses t1, t2, ..."""
    if len(query.disjuncts) != 1:
        raise InputError("a hypergraph belongs to one conjunctive query, and this is a union")
    query, taxonomy = with_spellings(query, prepared(ontology))
    cq = essential(query.disjuncts[0], taxonomy)
    return witness_hypergraph(cq, tree_witnesses(cq, taxonomy))


def circuit_rewriting(
    ontology: Ontology | Taxonomy,
    query: Query,
    circuit: Circuit | None = None,
    *,
    complete_data: bool = False,
) -> Program:
    """The program of Theorem ``NDL``, from any monotone circuit for the hypergraph function."""
    settings = Settings("circuit", complete_data, circuit=circuit)
    query, taxonomy = with_spellings(query, prepared(ontology))
    return rewrite(taxonomy, {"answer": query}, settings)


def tree_entails(
    ontology: Ontology | Taxonomy,
    query: Query,
    data: Facts,
    answer: Sequence[str] = (),
) -> bool:
    """Whether a tuple is a certain answer to a tree-shaped query, in fixed-parameter time.

    With the tuple filled in, ``q†`` taken root first has one subformula for each subtree, and each
    has one free variable. So the time is linear in the data, times the number of tree witnesses.
    """
    if len(answer) != len(query.columns) or isinstance(answer, str):
        raise InputError(f"the answer must be a tuple of {len(query.columns)} values")
    query, taxonomy = with_spellings(query, prepared(ontology))
    meaning = Meaning(taxonomy, query, complete_data=False)
    values = [Constant(value) for value in answer]
    disjuncts = []
    for cq in query.disjuncts:
        if has_cycle(cq.atoms, cq.existential):
            raise InputError(f"the query is not tree-shaped: {cq}")
        filled = {t: v for t, v in zip(cq.answer, values, strict=True) if isinstance(t, Variable)}
        if [filled.get(t) if isinstance(t, Variable) else t for t in cq.answer] == values:
            boolean = CQ((), tuple(atom.substitute(filled) for atom in cq.atoms))
            disjuncts.append(_rewritten(boolean, taxonomy, meaning, "root-first"))
    sentence = FirstOrderRewriting((), disjoin(disjuncts), taxonomy.ontology, query)
    return bool(sentence.evaluate(data))


def prepared(ontology: Ontology | Taxonomy) -> Taxonomy:
    return ontology if isinstance(ontology, Taxonomy) else Taxonomy(ontology)


def essential(cq: CQ, taxonomy: Taxonomy) -> CQ:
    """The query that every strategy starts from: no atom twice, and no part that always holds."""
    return without_tautologies(normalised(cq), taxonomy)


def _rewritten(cq: CQ, taxonomy: Taxonomy, meaning: Meaning, form: str | Formula) -> Node:
    cq = essential(cq, taxonomy)
    witnesses = tree_witnesses(cq, taxonomy)
    if form in ("root-first", "middle"):
        chooser = middle_vertex if form == "middle" else root_first
        return _divided(Splitter(cq, witnesses, chooser), meaning)
    hypergraph = witness_hypergraph(cq, witnesses)
    if isinstance(form, Formula):
        require_function(Circuit.of(form), hypergraph)
    elif form == "witnesses":
        form = hypergraph.formula()
    elif hypergraph.compatible:
        form = hypergraph.short_formula()
    else:
        message = "the short form is for compatible tree witnesses, and two of these overlap"
        raise InputError(message, hint="any other form will do")
    return _from_boolean(form, cq, witnesses, hypergraph, meaning)


def _from_boolean(
    formula: Formula,
    cq: CQ,
    witnesses: Sequence[TreeWitness],
    hypergraph: Hypergraph,
    meaning: Meaning,
) -> Node:
    meanings = [*map(meaning.atom, cq.atoms), *map(meaning.witness, witnesses)]
    nodes = dict(zip([*hypergraph.vertices, *hypergraph.edges], meanings, strict=True))

    def leaf(label: Label) -> Node:
        node = nodes.get(label.variable, firstorder.FALSE)
        return node if label.positive else negate(node)

    return exists(cq.existential, formula.fold(leaf, conjoin, disjoin))


def _divided(splitter: Splitter, meaning: Meaning) -> Node:
    """``q†``, built from the smallest subqueries up, each of them once."""
    whole, cases = splitter.whole(), dict[Part, list[SplitCase]]()
    pending, count = list(whole.parts), 0
    while pending:
        if (part := pending.pop()) not in cases:
            cases[part] = list(splitter.cases(part))
            pending += [smaller for case in cases[part] for smaller in case.parts]
            if (count := count + len(cases[part])) > MAX_CASES:
                raise LimitError(f"q† has over {MAX_CASES:,} distinct disjuncts")
    formulas: dict[Part, Node] = {}

    def disjunct(case: SplitCase) -> Node:
        witness = [meaning.witness(case.witness)] if case.witness else []
        return conjoin(
            [*witness, *map(meaning.atom, case.atoms), *(formulas[p] for p in case.parts)]
        )

    for part in sorted(cases, key=len):
        bound = splitter.graph.sorted(part)
        formulas[part] = disjoin(exists(bound, disjunct(case)) for case in cases[part])
    return disjunct(whole)


def _answer_variables(query: Query) -> tuple[Variable, ...]:
    """The query's own answer variables if they are distinct and shared, and new ones otherwise."""
    first = query.disjuncts[0].answer if query.disjuncts else ()
    own = tuple(dict.fromkeys(term for term in first if isinstance(term, Variable)))
    if len(own) == len(query.columns) and all(cq.answer == own for cq in query.disjuncts):
        return own
    taken = set(variables(query.atoms()))
    return tuple(fresh_variable(f"Answer{i}", taken) for i in range(1, len(query.columns) + 1))
