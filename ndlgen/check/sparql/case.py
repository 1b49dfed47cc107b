"""A SPARQL query with an ontology and data.

The reference finds the matches of its triple patterns by the chase, and evaluates the rest of the
query in Python.
"""

import math
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property, lru_cache, partial
from pathlib import Path

from ndlgen.api import CHASE
from ndlgen.chase import certain_answers
from ndlgen.check.case import dataset_of, facts_of, reasoner_for
from ndlgen.data.dataset import Dataset
from ndlgen.data.options import DataOptions
from ndlgen.engines import RunOptions
from ndlgen.errors import NdlgenError
from ndlgen.logic import Atom, Ontology, Query, Row, features
from ndlgen.logic.spellings import Spellings
from ndlgen.logic.trees import every
from ndlgen.pipeline.fitting import AnyQuery, Fitted, fit
from ndlgen.read import parse_query
from ndlgen.results import Answers
from ndlgen.rewrite import Taxonomy
from ndlgen.xsd.literals import STRING_MARK, literal_text, parts
from ndlgen.xsd.numbers import Kind
from ndlgen.xsd.operands import Sort, operand

ON_TERMS = frozenset([features.OPTIONAL])
ON_VALUES = ON_TERMS | {features.ARITHMETIC}
IN_SQL = ON_VALUES | {features.SLICE}
"""Features that mark the engines which negate and count, also compute, or do all that SQL can."""


class Reach(Enum):
    """Which subjects a short run gives a case of its tour to."""

    ONE_ENGINE = "what it tests is the same on all"
    EACH_ENGINE = "`run` on each"
    PRINTED_TOO = "also the program that `rewrite` prints, which does a part of it in its own way"


@dataclass(frozen=True)
class SparqlCase:
    """It ``is_standard`` if every store must give the same answers from the entailed triples."""

    taxonomy: Taxonomy
    text: str
    data: tuple[Atom, ...] | Dataset
    semantics: str = "certain"
    is_rdf: bool = True
    is_standard: bool = False
    complete_data: bool = False
    without: tuple[str, ...] = ()
    parsed: "AnyQuery | None" = None
    """The query, if its text needs other files for its prefixes."""
    aimed_at: frozenset[str] = frozenset()
    """A short run spares the engines that lack one of these features: Python would do the work."""
    reach: Reach = Reach.EACH_ENGINE

    @property
    def ontology(self) -> Ontology:
        return self.taxonomy.ontology

    @cached_property
    def query(self) -> AnyQuery:
        with warnings.catch_warnings(action="ignore"):
            return self.parsed or parse_query(self.text, self.ontology, semantics=self.semantics)

    @cached_property
    def dataset(self) -> Dataset:
        if isinstance(self.data, Dataset):
            return self.data
        return dataset_of(self.data, self.ontology, is_rdf=self.is_rdf)

    @cached_property
    def facts(self) -> tuple[Atom, ...]:
        return facts_of(self.data)

    @property
    def is_ordered(self) -> bool:
        query = self.query
        return bool(query.order if isinstance(query, Query) else query.select.order)

    @cached_property
    def reference(self) -> Answers:
        return self.answers(CHASE, "auto", RunOptions())

    @cached_property
    def expected(self) -> set[Row]:
        return comparable(self.reference.terms(), ordered=self.is_ordered)

    @cached_property
    def needs_reasoning(self) -> bool:
        bare = Taxonomy(replace(self.ontology, rules=()))
        return bool(self.ontology.rules) and replace(self, taxonomy=bare).expected != self.expected

    @cached_property
    def needs_witness(self) -> bool:
        """Whether a block loses an answer unless a variable matches an anonymous individual."""
        if not self.needs_reasoning:
            return False
        fitted = self.fitted(by_chase=True)
        assert fitted.view
        answers = partial(certain_answers, fitted.taxonomy.ontology, data=fitted.view.data)
        blocks = [
            query for query in every(Query, fitted.queries["answer"]) if _has_existential(query)
        ]
        return any(answers(query) != answers(query, named_only=True) for query in blocks)

    def over(self, facts: Sequence[Atom]) -> "SparqlCase":
        return replace(self, data=tuple(facts))

    def fitted(self, *, with_data: bool = True, by_chase: bool = False) -> Fitted:
        with warnings.catch_warnings(action="ignore"):
            data = self.dataset if with_data else None
            return fit({"answer": self.query}, self.taxonomy, data, by_chase=by_chase)

    def answers(self, engine: str, strategy: str, options: RunOptions) -> Answers:
        return self._run(self.dataset, None, engine, strategy, options)

    def _run(
        self,
        data: Dataset | list[Path],
        reading: DataOptions | None,
        engine: str,
        strategy: str,
        options: RunOptions,
    ) -> Answers:
        with warnings.catch_warnings(action="ignore"):
            return reasoner_for(self.taxonomy).run(
                self.query,
                data,
                engine=engine,
                strategy=strategy,
                options=options,
                data_options=reading,
                complete_data=self.complete_data,
                check_consistency=False,
                without=self.without,
            )

    @property
    def members(self) -> list[str]:
        """The lines that each test something on their own, in a query that bundles many."""
        lines = [] if self.parsed else self.text.split("\n")
        return [line for line in lines if line.startswith("BIND(") or line.endswith("} UNION")]

    def keeping(self, members: Collection[str]) -> "SparqlCase":
        dropped = set(self.members).difference(members)
        lines = (line for line in self.text.split("\n") if line not in dropped)
        return replace(self, text="\n".join(lines))

    def shorter(self) -> Iterator["SparqlCase"]:
        """The same with a few lines of the query less, wherever that is still a query."""
        lines = self.text.split("\n")
        spans = [(start, end) for end in range(len(lines) + 1) for start in range(end)]
        for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
            dropped = "".join(lines[start:end])
            if dropped.count("{") == dropped.count("}") and not self.parsed:
                case = replace(self, text="\n".join([*lines[:start], *lines[end:]]))
                try:
                    case.query  # noqa: B018
                except NdlgenError:
                    continue
                yield case


def bundled(patterns: Iterable[str]) -> str:
    """One group with the solutions of all the patterns, each numbered in ``?part``.

    Starting an engine costs more than a small query, so many queries share one run.
    """
    lines = (f"{{ {{ {each} }} BIND({n} AS ?part) }} UNION" for n, each in enumerate(patterns, 1))
    return "\n".join(["{", *lines, "{ VALUES ?part { } }", "}"])


def comparable(rows: Iterable[Row], *, ordered: bool = False, as_set: bool = False) -> set[Row]:
    """Rows as a set that shows their order, or how often each occurs, in a last cell."""
    listed = [tuple(map(_by_value, row)) for row in rows]
    if ordered or as_set:
        return {(*row, f"#{n}") if ordered else row for n, row in enumerate(listed, 1)}
    return {
        (*row, f"#{n}") if n > 1 else row
        for row, k in Counter(listed).items()
        for n in range(1, k + 1)
    }


def _has_existential(query: Query) -> bool:
    return any(cq.existential for cq in query.disjuncts)


@lru_cache(maxsize=1 << 14)
def _by_value(text: str) -> str:
    """A sum of doubles depends on its order in the last digits, and its spelling is free."""
    term = operand(text, False)
    if term.sort is Sort.NUMBER and term.number:
        kind, value = term.number
        if kind < Kind.FLOAT:
            return f"{term.number.lexical} (exact)"
        digits = 6 if kind is Kind.FLOAT else 12
        return f"{value + 0.0 if math.isfinite(value) else value:.{digits}g} ({kind.name.lower()})"
    if term.sort is Sort.RARE:
        return Spellings().choose(text)
    if term.instant:
        return f"{term.instant.seconds}{'Z' * term.instant.zoned} ({term.sort.name.lower()})"
    if term.truth is not None:
        return f"{term.truth} (boolean)"
    return literal_text(parts(text).lexical) if text.endswith(STRING_MARK) else text
