"""What an ontology and a query are like, and what each strategy will cost."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ndlgen.boolean import monotone_circuit
from ndlgen.errors import LimitError
from ndlgen.logic import CQ, THING, Ontology, Predicate, Query, Variable, variables
from ndlgen.logic.fresh import Names
from ndlgen.logic.ontology import Finding
from ndlgen.paper.blocks import blocks, parts
from ndlgen.paper.census import MAX_LISTED, Census, census
from ndlgen.paper.rewritings import essential, prepared
from ndlgen.paper.shape import shape, treewidth_bound
from ndlgen.pipeline.fitting import conjunctive, fit
from ndlgen.rewrite import STRATEGIES, Settings, Taxonomy, rewrite
from ndlgen.rewrite.circuit import witness_hypergraph
from ndlgen.rewrite.concepts import Concept, normalised, sort_key
from ndlgen.rewrite.split import Splitter, split
from ndlgen.rewrite.ucq import ucq
from ndlgen.rewrite.witnesses import TreeWitness, tree_witnesses
from ndlgen.sparql.algebra import AlgebraQuery

Report = dict[str, Any]

_MAX_COMPARED = 3_000
"""A strategy that was not asked for is measured only up to this many clauses or gates."""

_SIZES = ("clauses", "body_atoms", "max_arity")


@dataclass(frozen=True)
class Survey:
    """One CQ as the strategies see it. ``witnesses`` is None if they are too many to list."""

    original: CQ
    cq: CQ
    witnesses: list[TreeWitness] | None
    census: Census

    @classmethod
    def of(cls, original: CQ, taxonomy: Taxonomy) -> "Survey":
        original = normalised(original)
        cq = essential(original, taxonomy)
        try:
            witnesses = tree_witnesses(cq, taxonomy, MAX_LISTED)
        except LimitError:
            return cls(original, cq, None, census(cq, taxonomy))
        return cls(original, cq, witnesses, Census.of([t.interior for t in witnesses], cq))


def analyze(
    ontology: Ontology | Taxonomy,
    query: "Query | AlgebraQuery | None" = None,
    *,
    strategy: str = "auto",
    complete_data: bool = False,
) -> Report:
    """The report that ``ndlgen analyze --json`` prints. What needs a query is None without one.

    A query that is not conjunctive is reported on by its blocks, and has ``parts`` besides.

    >>> from ndlgen.paper import chain
    >>> report = analyze(*chain(4), strategy="ucq")
    >>> [report[key] for key in ("depth", "tree_witnesses", "hypergraph_degree", "clauses")]
    [1, 3, 2, 5]
    """
    if query is not None and not isinstance(query, Query):
        of_blocks = analyze(ontology, blocks(query), strategy=strategy, complete_data=complete_data)
        return of_blocks | {"parts": parts(query)}
    taxonomy = prepared(ontology)
    chosen = Settings(strategy, complete_data)
    # Reading beyond QL adds two constraints, which say what equality means.
    constraints = taxonomy.ontology.constraints[: -2 if taxonomy.ontology.beyond_ql else None]
    predicates = replace(taxonomy.ontology, constraints=constraints).predicates - {THING}
    report: Report = {
        "depth": "infinite" if taxonomy.depth is None else taxonomy.depth,
        "ontology": {
            "classes": sum(predicate.arity == 1 for predicate in predicates),
            "properties": sum(predicate.arity == 2 for predicate in predicates),
            "rules": len(taxonomy.ontology.rules),
            "generators": len(taxonomy.generators),
            "constraints": len(constraints),
            "assertions": len(taxonomy.ontology.facts),
        },
        "outside_ql": list(map(_described, taxonomy.ontology.findings)),
    }
    if query is None:
        unknown = (*_counts(Census()), "tree_shaped", *_SIZES, "strategies", "queries")
        return report | dict.fromkeys(unknown) | {"strategy": strategy}
    fitted = fit({"answer": query}, taxonomy, None)
    query, taxonomy = conjunctive(fitted.queries["answer"], "this report"), fitted.taxonomy
    surveys = [Survey.of(cq, taxonomy) for cq in query.disjuncts]
    details = [_describe(survey, taxonomy) for survey in surveys]
    sizes = {name: _measure(taxonomy, query, surveys, name, chosen) for name in STRATEGIES}
    return {
        **report,
        "tree_shaped": all(detail["tree_shaped"] for detail in details),
        **_counts(sum((survey.census for survey in surveys), Census())),
        "strategy": strategy,
        **{key: sizes[strategy][key] for key in _SIZES},
        "strategies": sizes,
        "queries": details,
    }


def concept_text(concept: Concept) -> str:
    """A generator ϱ as an atom about the individual ``x``, with ``_`` for some other element."""
    return str(concept.atom(Variable("x"), Variable("_")))


def _described(finding: Finding) -> Report:
    return {
        "axiom": finding.axiom,
        "location": str(finding.location),
        "use": finding.use.value,
        "beyond_ql_uses_more": finding.has_more,
    }


def _counts(found: Census) -> Report:
    return {
        "tree_witnesses": found.tree_witnesses,
        "tree_witnesses_exact": found.exact,
        "hypergraph_degree": found.hypergraph_degree,
        "tree_witness_degree": found.tree_witness_degree,
    }


def _describe(survey: Survey, taxonomy: Taxonomy) -> Report:
    cq, witnesses = survey.cq, survey.witnesses
    form = shape(survey.original)
    compatible = None if witnesses is None else witness_hypergraph(cq, witnesses).compatible
    return {
        "query": str(survey.original),
        "atoms": {f"p{i}": str(atom) for i, atom in enumerate(cq.atoms, 1)},
        "always_true": [str(atom) for atom in survey.original.atoms if atom not in cq.atoms],
        "variables": len(variables(survey.original.atoms)),
        "shape": form,
        "tree_shaped": form in ("path", "tree"),
        "treewidth_at_most": treewidth_bound(survey.original),
        **_counts(survey.census),
        "compatible": compatible,
        "witnesses": None if witnesses is None else _witnesses(cq, witnesses),
        "bounds": _bounds(survey.census, form != "cyclic", bool(compatible), taxonomy.depth),
    }


def _witnesses(cq: CQ, witnesses: Sequence[TreeWitness]) -> list[Report]:
    hypergraph = witness_hypergraph(cq, witnesses)
    sets = {name: set(edge) for name, edge in hypergraph.edges.items()}
    return [
        {
            "name": name,
            "roots": [str(root) for root in witness.roots],
            "interior": [str(v) for v in variables(witness.atoms) if v in witness.interior],
            "atoms": list(edge),
            "generators": [concept_text(c) for c in sorted(witness.generators, key=sort_key)],
            "conflicts": [t for t in sets if t != name and not sets[t].isdisjoint(sets[name])],
        }
        for (name, edge), witness in zip(hypergraph.edges.items(), witnesses, strict=True)
    ]


def _bounds(found: Census, acyclic: bool, compatible: bool, depth: int | None) -> list[Report]:
    """The upper bounds whose conditions hold, and the lower bounds that they leave room for."""
    d = found.tree_witness_degree
    low_degree = found.exact and found.hypergraph_degree <= 2
    if found.exact and not found.tree_witnesses:
        text = "no tree witness: the query itself, with the hierarchy, of size |q| + O(|T|)"
        return [{"result": "lemma:complete-data", "bound": text}]
    candidates = {
        "compatible": (compatible, "witnesses nested or apart: a formula of size O(|Θ|·|q|²·|T|)"),
        "polyNDL": (low_degree, "hypergraph degree at most 2: Datalog of polynomial size"),
        "Depth1:Tree-shaped": (
            acyclic and found.exact,
            f"no cycle, and d = {d:,}: Datalog O(|T|·|q|·d), a formula O(|T|·|q|^(1 + log d))",
        ),
        "Depth1:PE": (
            low_degree and not (acyclic or compatible),
            "cycles and conflicts: a positive formula can need size n^Ω(log n)",
        ),
        "Depth2:Clique": (
            not (low_degree or compatible or (acyclic and found.exact)),
            "no polynomial bound applies: without constants, Datalog can need exponential size",
        ),
        "places": (
            depth is not None and not (low_degree or compatible),
            f"depth {depth}: with constants, Datalog of size polynomial in |q| and |T|^{depth}",
        ),
    }
    return [{"result": name, "bound": text} for name, (holds, text) in candidates.items() if holds]


def _measure(
    taxonomy: Taxonomy, query: Query, surveys: Sequence[Survey], strategy: str, chosen: Settings
) -> Report:
    try:
        if strategy in ("ucq", "split", "circuit") and strategy != chosen.strategy:
            for survey in surveys:
                _require_small(survey, strategy)
        settings = replace(chosen, strategy=strategy, skipped=["order"])  # It changes no size.
        program = rewrite(taxonomy, {"answer": query}, settings)
    except LimitError as error:
        return dict.fromkeys(_SIZES) | {"limit": error.message}
    sizes = (len(program.clauses), program.body_atoms, program.max_arity)
    return dict(zip(_SIZES, sizes, strict=True))


def _require_small(survey: Survey, strategy: str) -> None:
    cq, witnesses = survey.cq, survey.witnesses
    if witnesses is None:
        raise LimitError("the tree witnesses are too many to list")
    goal = Predicate("answer", len(cq.answer), derived=True)
    if strategy == "ucq":
        ucq(cq, goal, witnesses, _MAX_COMPARED)
    elif strategy == "split":
        split(Splitter(cq, witnesses), goal, Names(), _MAX_COMPARED)
    else:
        monotone_circuit(witness_hypergraph(cq, witnesses), _MAX_COMPARED)
