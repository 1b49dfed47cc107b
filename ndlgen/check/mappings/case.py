"""A query over generated tables, which an engine reads through their mapping."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from ndlgen.api import CHASE
from ndlgen.check.mappings.tables import DrawnRule, Tables, script
from ndlgen.check.sparql.case import SparqlCase
from ndlgen.data.options import DataOptions
from ndlgen.deadline import Deadline
from ndlgen.engines import RunOptions
from ndlgen.engines.postgres.connection import connected, transaction
from ndlgen.logic.iris import RDF
from ndlgen.mapping.syntax.r2rml import RR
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

    def with_rules(self, rules: Sequence[DrawnRule]) -> "MappingCase":
        return replace(self, rules=tuple(rules)).applied()

    def answers(self, engine: str, strategy: str, options: RunOptions) -> Answers:
        if engine == CHASE:
            return super().answers(engine, strategy, options)
        with TemporaryDirectory(prefix="ndlgen-check-") as folder:
            Path(folder, MAPPING).write_text(self.mapping, encoding="utf-8")
            reading = DataOptions(mapping=Path(folder, MAPPING))
            if engine == "postgres":
                with self._on_server(options) as in_session:
                    return self._run([], reading, engine, strategy, in_session)
            self.write_database(database := Path(folder, DATABASE))
            return self._run([database], reading, engine, strategy, replace(options, connect=None))

    def write_database(self, path: Path) -> None:
        with closing(duckdb.connect(path)) as database:
            database.execute(f"BEGIN; {script(self.tables, self.has_keys)} COMMIT")

    def shorter(self) -> Iterator[SparqlCase]:
        yield from super().shorter()
        referred = {row["up"] for row in self.tables["t1"]}
        for name, rows in self.tables.items():
            for row in (row for row in rows if name != "t0" or row["id"] not in referred):
                fewer = [other for other in rows if other is not row]
                yield replace(self, tables={**self.tables, name: fewer}).applied()

    @contextmanager
    def _on_server(self, options: RunOptions) -> Iterator[RunOptions]:
        """A PostgreSQL session with temporary tables, in a transaction that is rolled back."""
        deadline = Deadline("postgres", options.timeout)
        with connected(options, deadline) as session:
            own = replace(options, session=session)
            with transaction(own, deadline) as opened:
                opened.execute(script(self.tables, self.has_keys, "TEMPORARY "))
                yield own
