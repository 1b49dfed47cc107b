"""A query over generated tables, which an engine reads through their mapping."""

import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from ndlgen.check.mappings.tables import DrawnRule, Tables, script
from ndlgen.check.sparql.case import SparqlCase
from ndlgen.data import DataOptions, Dataset, open_data
from ndlgen.deadline import Deadline
from ndlgen.engines import Engine, RunOptions, abilities_of
from ndlgen.logic.iris import RDF
from ndlgen.mapping.syntax.r2rml import RR
from ndlgen.pipeline.opening import server
from ndlgen.results import Answers

MAPPING, DATABASE = "mapping.ttl", "data.duckdb"


@dataclass(frozen=True)
class MappingCase(SparqlCase):
    """Its ``data`` is what the ``rules`` make of the ``tables``."""

    tables: Tables = field(default_factory=dict)
    rules: tuple[DrawnRule, ...] = ()
    has_keys: bool = False

    @property
    def mapping(self) -> str:
        maps = (rule.text(f"m{number}") for number, rule in enumerate(self.rules))
        return "".join([f"@prefix rr: <{RR}> .\n@prefix rdf: <{RDF}> .\n", *maps])

    def applied(self) -> "MappingCase":
        facts = (fact for rule in self.rules for fact in rule.facts(self.tables))
        return replace(self, data=tuple(dict.fromkeys(facts)))

    def answers(self, engine: Engine | None, strategy: str, options: RunOptions) -> Answers:
        if engine is None:
            return super().answers(engine, strategy, options)
        with warnings.catch_warnings(action="ignore"), self._opened(engine, options) as data:
            return SparqlCase.answers(replace(self, data=data), engine, strategy, options)

    def write_database(self, path: Path) -> None:
        import duckdb

        with closing(duckdb.connect(path)) as database:
            database.execute(f"BEGIN; {script(self.tables, self.has_keys)} COMMIT")

    def shorter(self) -> Iterator[SparqlCase]:
        yield from super().shorter()
        for n in range(len(self.rules) if len(self.rules) > 1 else 0):
            yield replace(self, rules=self.rules[:n] + self.rules[n + 1 :]).applied()
        referred = {row["up"] for row in self.tables["t1"]}
        for name, rows in self.tables.items():
            for row in (row for row in rows if name != "t0" or row["id"] not in referred):
                fewer = [other for other in rows if other is not row]
                yield replace(self, tables={**self.tables, name: fewer}).applied()

    @contextmanager
    def _opened(self, engine: Engine, options: RunOptions) -> Iterator[Dataset]:
        with (
            TemporaryDirectory(prefix="ndlgen-check-") as name,
            self._tables(engine, options, Path(name)) as (files, own),
        ):
            Path(name, MAPPING).write_text(self.mapping, encoding="utf-8")
            reading = DataOptions(mapping=Path(name, MAPPING))
            with open_data(files, self.ontology, [self.query], reading, server(None, own)) as data:
                yield data

    @contextmanager
    def _tables(
        self, engine: Engine, options: RunOptions, folder: Path
    ) -> Iterator[tuple[list[Path], RunOptions]]:
        """A server gets temporary tables, in a transaction that is rolled back."""
        if not abilities_of(engine).in_place:
            self.write_database(folder / DATABASE)
            yield [folder / DATABASE], RunOptions()
            return
        from ndlgen.engines.postgres.connection import connected, transaction

        deadline = Deadline(engine.name, options.timeout)
        with connected(options, deadline) as session:
            own = replace(options, session=session)
            with transaction(own, deadline) as opened:
                opened.execute(script(self.tables, self.has_keys, "TEMPORARY "))
                yield [], own
