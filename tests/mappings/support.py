"""Asking over tables that a test makes, through a mapping in a few words."""

import duckdb

import ndlgen
from tests.support import TURTLE, rq

RR = "@prefix rr: <http://www.w3.org/ns/r2rml#> .\n"


def obda(*mappings):
    """Each is a target and a source."""
    entries = (f"mappingId m{n}\ntarget {t}\nsource {s}\n" for n, (t, s) in enumerate(mappings))
    prefixes = "[PrefixDeclaration]\n: urn:x:\n"
    return f"{prefixes}[MappingDeclaration] @collection [[\n{''.join(entries)}]]\n"


class Tables:
    def __init__(self, folder, script, *mappings, ontology=""):
        self.file, self.mapping = folder / "db.duckdb", folder / "m.obda"
        with duckdb.connect(self.file) as database:
            database.execute(script)
        self.mapping.write_text(obda(*mappings), encoding="utf-8")
        self.reasoner = ndlgen.loads(TURTLE + ontology)
        self.options = ndlgen.DataOptions(mapping=self.mapping)

    def run(self, query, engine="duckdb"):
        return self.reasoner.run(rq(query), self.file, data_options=self.options, engine=engine)

    def ask(self, query):
        """The rows without the namespace, once the chase has given the same."""
        found = self.run(query)
        assert list(found) == list(self.run(query, "chase"))
        return [" ".join(c.removeprefix("urn:x:") if c else "-" for c in row) for row in found]

    def sql(self, query):
        """Without its comments, once it has given what a run gives."""
        rewriting = self.reasoner.rewrite(rq(query), data=self.file, data_options=self.options)
        text = rewriting.emit("sql")
        with duckdb.connect(self.file, read_only=True) as database:
            assert set(database.execute(text).fetchall()) == set(self.run(query))
        return "\n".join(line for line in text.split("\n") if not line.startswith("--"))
