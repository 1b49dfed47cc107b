"""The Python API. The command line is a thin layer over it."""

import os
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from ndlgen.emit import emit
from ndlgen.engines import Abilities, RunOptions, abilities_of, find_engine, get_engine
from ndlgen.errors import InputError, warn
from ndlgen.logic import Ontology, Program, Query, Row
from ndlgen.logic.terms import SAME
from ndlgen.pipeline.fitting import AnyQuery, fit
from ndlgen.read import parse_ontology, parse_query, read_ontology, read_query
from ndlgen.rewrite import Settings, Taxonomy

if TYPE_CHECKING:
    import clingo

    from ndlgen.chase import Explanation
    from ndlgen.data import DataOptions, Dataset
    from ndlgen.engines import Engine
    from ndlgen.materialize.facts import Facts
    from ndlgen.pipeline.prepared import Prepared
    from ndlgen.pipeline.running import Runner
    from ndlgen.pipeline.setting import Setting
    from ndlgen.results import Answers
    from ndlgen.sparql.algebra import AlgebraQuery

FilePath: TypeAlias = str | os.PathLike[str]
QueryLike: TypeAlias = "Query | AlgebraQuery | FilePath"
"""A parsed query, a file, or the text of a query in SPARQL or DLGP."""
Source: TypeAlias = FilePath | Mapping[str, Any]
"""A file, a folder, or a mapping from predicate names to tuples, data frames or files."""
Data: TypeAlias = "Source | Sequence[Source] | Dataset"

CHASE, DEFAULT_ENGINE = "chase", "duckdb"
_QUERY_TEXT = re.compile(r"[{\n]|:-|<-|\b(?i:DESCRIBE) +[<?$:]")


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


def abilities(engine: str) -> Abilities:
    """What the engine of a name can do, installed or not. The chase needs and offers nothing."""
    return Abilities() if engine == CHASE else abilities_of(find_engine(engine))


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
    ) -> "Query | AlgebraQuery":
        """Read a query, with its local names resolved against the ontology.

        ``semantics`` is ``certain``, the default, or ``w3c``. A prefix that the query does not
        declare may come from the files in ``data``.
        """
        if not isinstance(query, str | os.PathLike):
            return _as_parsed(query, semantics)

        def prefixes() -> list[tuple[str, Mapping[str, str]]]:
            from ndlgen.data import DataOptions, Dataset
            from ndlgen.data.loading import listed
            from ndlgen.data.prefixes import declared

            sources = sorted(data.paths) if isinstance(data, Dataset) else listed(data)
            return declared(sources, DataOptions(encoding=encoding))

        semantics = semantics or "certain"
        if isinstance(query, str) and _QUERY_TEXT.search(query):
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
        """Data for several calls with some parsed queries, to be used in a ``with``.

        A mapping's tables are among the data or, if that has none, on the server of ``options``.
        """
        return _opened(data, self.ontology, list(queries), data_options, engine, options)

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
        with (
            nullcontext()
            if data is None or _maps_tables(data, data_options)
            else _opened(data, self.ontology, queries.values(), data_options)
        ) as dataset:
            fitted = fit(queries, self._taxonomy, dataset)
            program = fitted.program(settings)
        as_asked = (replace(g, comment=str(queries[g.predicate.name])) for g in program.goals)
        program = replace(program, goals=tuple(as_asked))
        rewriting = Rewriting(program, self._taxonomy, tuple(queries.values()))
        if not _maps_tables(data, data_options):
            return rewriting
        from ndlgen.pipeline.script import Script

        given = () if data is None else data
        script = Script(queries, self._taxonomy, settings, given, data_options, options)
        return replace(rewriting, _over_tables=script.text)

    def rewrite_all(self) -> "Rewriting":
        """A library to write rules on: a goal ``all_NAME`` for every class and property."""
        from ndlgen.materialize import library as whole

        predicates = whole.predicates_of(self.ontology)
        found = self.rewrite(whole.one_each(predicates))
        return replace(found, program=whole.as_library(found.program, predicates))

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
    ) -> "Answers":
        """The certain answers. Raises `InconsistentError` if the data violates a constraint."""
        settings = Settings(strategy, complete_data, without)
        given = query, data, engine, options, data_options, semantics
        with self._prepared(settings, *given) as prepared:
            return prepared.run(check_consistency=check_consistency)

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
        """Write every entailed class and property fact about named individuals, and count them.

        ``format`` is ``ntriples``, ``turtle``, or ``tables`` for a folder, in which only ``force``
        replaces a file that ndlgen did not write. By default it goes by the name of ``output``.
        """
        from ndlgen.materialize import library as whole
        from ndlgen.materialize import writing as materializing
        from ndlgen.pipeline.consistency import require_consistent

        target = Path(output) if isinstance(output, str | os.PathLike) else output
        format, options = materializing.format_for(target, format), options or RunOptions()
        chosen = self._engine(engine, options, data, data_options)

        def work(runner: "Runner") -> "Facts":
            if check_consistency:
                require_consistent(runner, dataset)
            return materializing.facts_of(runner, predicates, dataset)

        with _opened(data, self.ontology, [], data_options, engine, options, True) as dataset:
            materializing.require_apart(target, self.ontology, dataset)
            predicates = whole.predicates_of(self.ontology, dataset.parts)
            query = whole.all_in_one(predicates)
            facts = self._setting({"answer": query}, dataset, chosen, options).do(work)
            return materializing.write(facts, target, format, dataset, force)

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

        options = options or RunOptions()
        chosen = self._engine(engine, options, data, data_options)
        with _opened(data, self.ontology, [], data_options, engine, options) as dataset:
            work = partial(violation, data=dataset, thorough=True)
            return self._setting({}, dataset, chosen, options).do(work)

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
                f"the answer has {len(row)} value(s), but the query's columns are: {columns}"
            )
        from ndlgen.explain.answers import explain

        with _opened(data, self.ontology, [parsed], data_options) as dataset:
            return explain(fit({"answer": parsed}, self._taxonomy, dataset), row)

    def explain_all(
        self, query: QueryLike, data: Data = (), *, data_options: "DataOptions | None" = None
    ) -> "Iterator[tuple[Row, Explanation]]":
        """Each answer, in the order of `run`, with its explanation."""
        from ndlgen.explain.answers import explain_all

        parsed = self.query(query, data=data)
        with _opened(data, self.ontology, [parsed], data_options) as dataset:
            yield from explain_all(fit({"answer": parsed}, self._taxonomy, dataset))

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
        from ndlgen.pipeline.prepared import Prepared

        options = options or RunOptions()
        chosen = self._engine(engine, options, data, data_options)
        parsed = self.query(query, semantics=semantics, data=data)
        with _opened(data, self.ontology, [parsed], data_options, engine, options) as dataset:
            setting = self._setting({"answer": parsed}, dataset, chosen, options)
            prepared = Prepared(setting, settings, may_chase=not (engine or options.output))
            with closing(prepared):
                yield prepared

    def _setting(
        self,
        queries: Mapping[str, AnyQuery],
        data: "Dataset",
        engine: "Engine | None",
        options: RunOptions,
    ) -> "Setting":
        from ndlgen.pipeline.setting import Setting

        return Setting(queries, self._taxonomy, data, engine, options)

    def _engine(
        self, name: str | None, options: RunOptions, data: Data, data_options: "DataOptions | None"
    ) -> "Engine | None":
        """The engine, or None for the chase, once it is clear that it would ignore no input."""
        if _maps_tables(data, data_options):
            from ndlgen.pipeline.opening import engine_at

            name, options = name or engine_at(options), replace(options, in_place=False)
        name = name or DEFAULT_ENGINE
        able = abilities(name)
        if lacking := able.refusal(options):
            raise InputError(f"{name} cannot {lacking}")
        if options.in_place and (_is_given(data) or (data_options and data_options.names)):
            message = "tables that are read in place cannot be mixed with other data, or renamed"
            raise InputError(message, hint="make a view with the predicate's name")
        has_data = _is_given(data) or _maps_tables(data, data_options) or self.ontology.facts
        if able.in_place and not (options.in_place or has_data):
            warn("no data was given; RunOptions(in_place=True) reads the server's own tables")
        return None if name == CHASE else get_engine(name)


@dataclass(frozen=True)
class Rewriting:
    """A compiled program, ready to be written for any engine."""

    program: Program
    _taxonomy: Taxonomy = field(repr=False, compare=False)
    _queries: tuple[AnyQuery, ...] = field(repr=False)
    _over_tables: Callable[[str | None, str | None, str], str] | None = field(
        default=None, repr=False, compare=False
    )

    def emit(
        self,
        to: str = "souffle",
        *,
        dialect: str | None = None,
        namespace: str | None = None,
        typed: bool = False,
    ) -> str:
        """The program as ``souffle``, ``clingo``, ``pydatalog``, ``sql`` or ``dlgp`` text.

        ``namespace`` makes it a Soufflé component or a prefixed clingo fragment. In those two,
        ``typed`` gives the engine's own numbers to each property with a numeric range.
        """
        if typed:
            from ndlgen.emit import typed as numbers

            program = numbers.typed(self.program, self._taxonomy.ontology, to)
            return emit(program, to, dialect=dialect, namespace=namespace)
        if to == "sql" and self._over_tables:
            return self._over_tables(dialect, namespace, self.program.library)
        return emit(self.program, to, dialect=dialect, namespace=namespace)

    def write_facts(
        self,
        data: Data,
        directory: FilePath,
        to: str = "souffle",
        *,
        data_options: "DataOptions | None" = None,
        force: bool = False,
        typed: bool = False,
    ) -> None:
        """Write ``data`` as the emitted program reads it.

        Only with ``force`` does that replace a file which ndlgen did not write.
        """
        from ndlgen.data.native.writers import write_facts

        numbers = None
        if typed:
            from ndlgen.emit.typed import ranges_for

            numbers = ranges_for(self._taxonomy.ontology, to)
        with self._spelt(data, data_options) as dataset:
            write_facts(self.program, dataset, to, Path(directory), force=force, numbers=numbers)

    def add_to(
        self, control: "clingo.Control", data: Data = (), *, namespace: str | None = None
    ) -> None:
        """Add the program, and any data, to the ``base`` part of a clingo control."""
        from ndlgen.engines.clingo import add_to_control

        with self._spelt(data, None) as dataset:
            add_to_control(control, self.program, dataset, namespace=namespace)

    def __str__(self) -> str:
        return str(self.program)

    @contextmanager
    def _spelt(self, data: Data, options: "DataOptions | None") -> Iterator["Dataset"]:
        """The data with each value spelt as the program spells it."""
        with _opened(data, self._taxonomy.ontology, self._queries, options) as dataset:
            queries = {str(number): query for number, query in enumerate(self._queries)}
            view = fit(queries, self._taxonomy, dataset, quiet=True).view
            is_unread = SAME in dataset.sizes and SAME not in self.program.inputs
            if is_unread and self._taxonomy.ontology.beyond_ql:
                warn("the data has owl:sameAs, which a program reads only if made with --data")
            yield view.with_bare_cells() if view else dataset


def _as_parsed(query: object, semantics: str | None) -> AnyQuery:
    if isinstance(query, Query) and semantics in (None, "certain"):
        return query
    from ndlgen.sparql.algebra import AlgebraQuery

    if not isinstance(query, Query | AlgebraQuery):
        message = f"a query is a path or text, not {type(query).__name__}"
        raise InputError(message, hint="give several as a mapping from goal names")
    if isinstance(query, Query) or semantics not in (None, "certain" if query.cells else "w3c"):
        message = f"this query was not read for the semantics '{semantics}'"
        raise InputError(message, hint="give the semantics to Reasoner.query")
    return query


@contextmanager
def _opened(
    data: Data,
    ontology: Ontology,
    queries: Collection[AnyQuery],
    data_options: "DataOptions | None",
    engine: str | None = None,
    options: RunOptions | None = None,
    any_iri: bool = False,
) -> Iterator["Dataset"]:
    from ndlgen.data import Dataset, open_data

    if isinstance(data, Dataset):
        yield data
        return
    from ndlgen.pipeline.opening import server

    tables = server(None if engine == CHASE else engine, options or RunOptions())
    with open_data(data, ontology, queries, data_options, tables, any_iri=any_iri) as dataset:
        yield dataset


def _maps_tables(data: "Data | None", options: "DataOptions | None") -> bool:
    return bool(getattr(data, "mapped", None) or (options and options.maps_tables))


def _is_given(data: Data) -> bool:
    from ndlgen.data import Dataset

    if isinstance(data, Dataset):
        return bool(data.sizes)
    return not isinstance(data, Sequence | Mapping) or bool(data)
