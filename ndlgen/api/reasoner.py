"""An ontology, and everything that can be asked of it.

Each method imports the part of the pipeline that it needs, so that a command starts quickly.
"""

import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from ndlgen.api.arguments import CHASE, Data, FilePath, QueryLike, is_query_text, maps_tables
from ndlgen.api.rewriting import Rewriting
from ndlgen.engines import RunOptions
from ndlgen.errors import InputError
from ndlgen.logic import Ontology, Query, Row
from ndlgen.pipeline.fitting import AnyQuery, fit
from ndlgen.read import parse_ontology, parse_query, read_ontology, read_query
from ndlgen.rewrite import Settings, Taxonomy

if TYPE_CHECKING:
    from ndlgen.api.job import Job
    from ndlgen.api.prepared import Prepared
    from ndlgen.chase import Explanation
    from ndlgen.data.dataset import Dataset
    from ndlgen.data.options import DataOptions
    from ndlgen.pipeline.forecast import Action
    from ndlgen.pipeline.plan import Plan
    from ndlgen.results import Answers
    from ndlgen.sparql.algebra import AlgebraQuery


def load(
    path: FilePath,
    *,
    strict: bool = False,
    ignore_missing_imports: bool = False,
    encoding: str | None = None,
    beyond_ql: bool = False,
) -> "Reasoner":
    """Read an ontology file. With ``strict``, an axiom outside OWL 2 QL is an error.

    ``beyond_ql`` uses the axioms of OWL 2 RL too, and rules with several body atoms.
    """
    return Reasoner(
        read_ontology(
            Path(path),
            strict=strict,
            ignore_missing_imports=ignore_missing_imports,
            encoding=encoding,
            beyond_ql=beyond_ql,
        )
    )


def loads(text: str, *, strict: bool = False, beyond_ql: bool = False) -> "Reasoner":
    """Read an ontology from text, in any syntax that `load` takes."""
    return Reasoner(parse_ontology(text, strict=strict, beyond_ql=beyond_ql))


class Reasoner:
    """An ontology, prepared once for any number of queries."""

    def __init__(self, ontology: Ontology) -> None:
        self.ontology = ontology
        self._taxonomy = Taxonomy(ontology)

    def query(
        self,
        query: QueryLike,
        *,
        encoding: str | None = None,
        semantics: str | None = None,
        data: Data = (),
        data_options: "DataOptions | None" = None,
    ) -> "Query | AlgebraQuery":
        """Read a query, with its local names resolved against the ontology.

        ``semantics`` is ``certain``, the default, or ``w3c``. A prefix that the query does not
        declare may come from the files in ``data``.
        """
        if not isinstance(query, str | os.PathLike):
            return _as_parsed(query, semantics)

        def prefixes() -> list[tuple[str, Mapping[str, str]]]:
            from ndlgen.api.job import prefixes_in

            return prefixes_in(data, data_options, encoding)

        semantics = semantics or "certain"
        if isinstance(query, str) and is_query_text(query):
            return parse_query(query, self.ontology, semantics=semantics, prefixes=prefixes)
        return read_query(
            Path(query), self.ontology, encoding=encoding, semantics=semantics, prefixes=prefixes
        )

    def open(
        self,
        data: Data = (),
        queries: "Iterable[Query | AlgebraQuery]" = (),
        *,
        data_options: "DataOptions | None" = None,
        engine: str | None = None,
        options: RunOptions | None = None,
    ) -> "AbstractContextManager[Dataset]":
        """Data that answers any query, from any thread, until the ``with`` ends.

        A mapping's tables are among the data or, if that has none, on the server of ``options``.
        No ``queries`` are needed. With some, names that they do not match are reported at once.
        """
        from ndlgen.api.job import opening

        return opening(data, self.ontology, list(queries) or None, data_options, engine, options)

    def rewrite(
        self,
        query: "QueryLike | Mapping[str, QueryLike]",
        *,
        name: str = "answer",
        strategy: str = "auto",
        data: "Data | None" = None,
        data_options: "DataOptions | None" = None,
        complete_data: bool = False,
        without: Collection[str] = (),
        semantics: str | None = None,
        options: RunOptions | None = None,
    ) -> "Rewriting":
        """Compile a query, or several by goal name, into one program.

        With ``data``, the program is right only for data with facts of no other predicates.
        ``without`` names optimiser passes to leave out. With a mapping in ``data_options``, SQL
        reads the mapping's tables, which are in ``data`` or on the server of ``options``.
        """
        settings = Settings(strategy, complete_data, without)
        named = query if isinstance(query, Mapping) else {name: query}
        queries = {
            goal: self.query(text, semantics=semantics, data=() if data is None else data)
            for goal, text in named.items()
        }
        is_mapped = maps_tables(data, data_options)
        known: AbstractContextManager[Dataset | None] = nullcontext()
        if data is not None and not is_mapped:
            from ndlgen.api.job import facts_for

            known = facts_for(data, self.ontology, queries.values(), data_options)
        with known as dataset:
            fitted = fit(queries, self._taxonomy, dataset)
            program = fitted.program(settings)
        as_asked = (replace(g, comment=str(queries[g.predicate.name])) for g in program.goals)
        program = replace(program, goals=tuple(as_asked))
        rewriting = Rewriting(program, self._taxonomy, tuple(queries.values()))
        if not is_mapped:
            return rewriting
        from ndlgen.pipeline.script import Script

        given = () if data is None else data
        script = Script(queries, self._taxonomy, settings, given, data_options, options)
        return replace(rewriting, _over_tables=script.text)

    def rewrite_all(self) -> "Rewriting":
        """A library to write rules on: a goal ``all_NAME`` for every class and property."""
        from ndlgen.materialize import library

        predicates = library.predicates_of(self.ontology)
        found = self.rewrite(library.one_each(predicates))
        return replace(found, program=library.as_library(found.program, predicates))

    def run(
        self,
        query: QueryLike,
        data: Data = (),
        *,
        engine: str | None = None,
        strategy: str = "auto",
        options: RunOptions | None = None,
        data_options: "DataOptions | None" = None,
        complete_data: bool = False,
        check_consistency: bool = True,
        without: Collection[str] = (),
        semantics: str | None = None,
        bind: Mapping[str, Any] | None = None,
    ) -> "Answers":
        """The certain answers. Raises `InconsistentError` if the data violates a constraint.

        ``bind`` gives values to some of the query's variables, as a ``VALUES`` would.
        """
        from ndlgen.api.job import one_call

        settings = Settings(strategy, complete_data, without)
        given = query, data, engine, options, data_options, semantics
        with one_call(options) as record, self._prepared(settings, *given) as prepared:
            answers = prepared.run(check_consistency=check_consistency, bind=bind)
        answers.warnings = tuple(record.warnings)  # Those of reading and opening too.
        return answers

    def prepare(
        self,
        query: QueryLike,
        data: Data = (),
        *,
        engine: str | None = None,
        strategy: str = "auto",
        options: RunOptions | None = None,
        data_options: "DataOptions | None" = None,
        complete_data: bool = False,
        without: Collection[str] = (),
        semantics: str | None = None,
    ) -> "AbstractContextManager[Prepared]":
        """A query that is compiled once and `run` many times, to be used in a ``with``."""
        settings = Settings(strategy, complete_data, without)
        return self._prepared(settings, query, data, engine, options, data_options, semantics)

    def plan(
        self,
        query: QueryLike,
        data: "Data | None" = None,
        *,
        engine: str | None = None,
        strategy: str = "auto",
        options: RunOptions | None = None,
        data_options: "DataOptions | None" = None,
        complete_data: bool = False,
    ) -> "list[Action]":
        """What `run` would do where, and why. Without ``data``, any predicate may have facts."""
        from ndlgen.pipeline.forecast import any_data, forecast

        parsed = self.query(query, data=data or ())
        if data is None:
            data = any_data(self.ontology, parsed.predicates)
        given = data, data_options, engine, options, Settings(strategy, complete_data)
        with self._call(parsed, *given) as own:
            return forecast(own.plan())

    def materialize(
        self,
        data: Data,
        output: "FilePath | IO[bytes]",
        *,
        format: str | None = None,
        engine: str | None = None,
        options: RunOptions | None = None,
        data_options: "DataOptions | None" = None,
        check_consistency: bool = True,
        force: bool = False,
    ) -> int:
        """Write each entailed fact about named individuals and all else that the data states.

        ``format`` is ``ntriples``, ``turtle``, or ``tables`` for a folder, in which only ``force``
        replaces a file that ndlgen did not write. By default it goes by the name of ``output``.
        Returns the number of facts.
        """
        from ndlgen.materialize import writing

        target = Path(output) if isinstance(output, str | os.PathLike) else output
        format = writing.format_for(target, format)
        given = data, data_options, engine, options
        with self._call(None, *given, any_iri=True) as own:
            request = replace(own.request, checks_consistency=check_consistency, may_chase=False)
            return writing.materialize(request, own.data, own.options, target, format, force)

    def violation(
        self,
        data: Data = (),
        *,
        engine: str | None = None,
        options: RunOptions | None = None,
        data_options: "DataOptions | None" = None,
    ) -> "Explanation | None":
        """A violated constraint with the facts behind it, or None if the data is consistent."""
        from ndlgen.pipeline.consistency import violation

        given = data, data_options, engine, options
        with self._call(None, *given) as own:
            return own.do(partial(violation, thorough=True))

    def explain(
        self,
        query: QueryLike,
        data: Data = (),
        answer: Sequence[str] = (),
        *,
        data_options: "DataOptions | None" = None,
    ) -> "Explanation | None":
        """The match, facts and axioms that give ``answer``, or None if it is not an answer."""
        parsed = self.query(query, data=data)
        row = (answer,) if isinstance(answer, str) else tuple(map(str, answer))
        if len(row) != len(parsed.columns):
            columns = ", ".join(parsed.columns) or "none"
            raise InputError(
                f"the answer has {len(row)} value(s), but the query's columns are: {columns}",
                hint="give a value for each column (--answer), or explain them all (--all)",
            )
        from ndlgen.explain.answers import explain

        with self._by_chase(parsed, data, data_options) as plan:
            return explain(plan, row)

    def explain_all(
        self, query: QueryLike, data: Data = (), *, data_options: "DataOptions | None" = None
    ) -> "Iterator[tuple[Row, Explanation]]":
        """Each answer, in the order of `run`, with its explanation."""
        from ndlgen.explain.answers import explain_all

        with self._by_chase(self.query(query, data=data), data, data_options) as plan:
            yield from explain_all(plan)

    @contextmanager
    def _prepared(
        self,
        settings: Settings,
        query: QueryLike,
        data: Data,
        engine: str | None,
        options: RunOptions | None,
        data_options: "DataOptions | None",
        semantics: str | None,
    ) -> "Iterator[Prepared]":
        from ndlgen.api.job import job
        from ndlgen.api.prepared import Prepared

        parsed = self.query(query, semantics=semantics, data=data, data_options=data_options)
        with (
            job(self._taxonomy, parsed, data, data_options, engine, options, settings) as own,
            closing(Prepared(own)) as prepared,
        ):
            yield prepared

    @contextmanager
    def _by_chase(
        self, query: AnyQuery, data: Data, data_options: "DataOptions | None"
    ) -> "Iterator[Plan]":
        from ndlgen.api.job import job

        with job(self._taxonomy, query, data, data_options, CHASE) as own, own.ready() as plan:
            yield plan

    @contextmanager
    def _call(
        self,
        query: "AnyQuery | None",
        data: Data,
        data_options: "DataOptions | None",
        engine: str | None,
        options: RunOptions | None,
        settings: Settings | None = None,
        *,
        any_iri: bool = False,
    ) -> "Iterator[Job]":
        from ndlgen.api.job import job, one_call

        given = query, data, data_options, engine, options, settings
        with one_call(options), job(self._taxonomy, *given, any_iri=any_iri) as own:
            yield own


def _as_parsed(query: object, semantics: str | None) -> AnyQuery:
    if isinstance(query, Query) and semantics in (None, "certain"):
        return query
    from ndlgen.sparql.algebra import AlgebraQuery

    if not isinstance(query, Query | AlgebraQuery):
        message = f"a query is a path or text, not {type(query).__name__}"
        raise InputError(message, hint="give several as a mapping from goal names")
    if isinstance(query, Query) or semantics not in (None, "certain" if query.coerces else "w3c"):
        message = f"this query was not read for the semantics '{semantics}'"
        raise InputError(message, hint="give the semantics to Reasoner.query")
    return query
