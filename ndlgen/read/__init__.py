"""Reading ontologies and queries, in whichever syntax their text turns out to be.

>>> ontology = parse_ontology("<urn:u#teaches>(X, Y) :- professor(X).")
>>> parse_query("?(X) :- teaches(X, Y).", ontology).predicates
frozenset({Predicate(name='urn:u#teaches', arity=2, derived=False)})

A parser is imported only when its syntax is met, which keeps start-up short.
"""

import gc
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ndlgen.errors import InputError, Location, warn
from ndlgen.logic import Atom, Constraint, Ontology, Origin, Query, Variable
from ndlgen.logic.iris import TYPE
from ndlgen.logic.ontology import Use
from ndlgen.logic.stack import allow_frames
from ndlgen.logic.terms import CLASH, DIFFERENT, TRIPLE
from ndlgen.read.formats import Syntax, detect
from ndlgen.read.limits import MAX_NESTING
from ndlgen.read.text import read_text, tidy

if TYPE_CHECKING:
    from ndlgen.read.sparql.prefixes import Declared
    from ndlgen.sparql.algebra import AlgebraQuery

__all__ = ["parse_ontology", "parse_query", "read_assertions", "read_ontology", "read_query"]

SEMANTICS = ("certain", "w3c")
_MANY_OBJECTS = 100_000
_FRAMES_A_LEVEL = 20


def read_ontology(
    path: str | os.PathLike[str],
    *,
    strict: bool = False,
    ignore_missing_imports: bool = False,
    encoding: str | None = None,
    beyond_ql: bool = False,
) -> Ontology:
    """Read an ontology and its imports, which are looked for in local files only.

    An OWL axiom outside OWL 2 QL is among its findings, or with ``strict`` an error.
    """
    text, name = read_text(path, encoding), os.fspath(path)
    ontology = _ontology(
        text, name, Path(path), strict, ignore_missing_imports, encoding, beyond_ql
    )
    # An empty rule file is a way to ask for no reasoning. Any other is an export that failed.
    if (not text or text.isspace()) and detect(text, name) is not Syntax.RULES:
        warn("this ontology file is empty", Location(name))
    return ontology


def parse_ontology(
    text: str,
    *,
    name: str = "<ontology>",
    strict: bool = False,
    ignore_missing_imports: bool = False,
    beyond_ql: bool = False,
) -> Ontology:
    """Read an ontology from text. It lies in no folder, so each of its imports is missing."""
    return _ontology(tidy(text, name), name, None, strict, ignore_missing_imports, None, beyond_ql)


class Assertions(NamedTuple):
    """What an OWL document says when it is given as data. ``others`` gives its other triples."""

    facts: Sequence[Atom]
    annotations: Sequence[Atom]
    others: Callable[[], Iterator[Atom]]
    has_axioms: bool


def read_assertions(path: Path, ontology: Ontology, *, encoding: str | None = None) -> Assertions:
    from ndlgen.read import owl

    text, name = read_text(path, encoding), os.fspath(path)
    with _reading():
        document = owl.parse_document(text, name, detect(text, name), path)
        documents = owl.with_imports(document, True, encoding, ontology.iris)
        found = owl.translate(documents, beyond_ql=ontology.beyond_ql)
    facts = [fact for fact in found.facts if not fact.predicate.derived]
    annotations = found.with_annotations([TRIPLE]).facts[len(found.facts) :]
    is_unused = any(each.use is not Use.FULL or not ontology.beyond_ql for each in found.findings)
    others = found.rules, found.constraints, found.implications, found.dependencies

    def other_triples() -> Iterator[Atom]:
        said = {(fact.predicate.name, *fact.row) for fact in (*facts, *annotations)}
        for triple in found.triples():
            subject, verb, value = triple.row
            if said.isdisjoint([(verb, subject, value), (value, subject) if verb == TYPE else ()]):
                yield triple

    return Assertions(facts, annotations, other_triples, is_unused or any(others))


def read_query(
    path: str | os.PathLike[str],
    ontology: Ontology | None,
    *,
    encoding: str | None = None,
    semantics: str = "certain",
    prefixes: "Declared" = tuple,
) -> "Query | AlgebraQuery":
    """Read a query file, with its local names resolved against an ontology."""
    text, name = read_text(path, encoding), os.fspath(path)
    return parse_query(text, ontology, name=name, semantics=semantics, prefixes=prefixes)


def parse_query(
    text: str,
    ontology: Ontology | None = None,
    *,
    name: str = "<query>",
    semantics: str = "certain",
    prefixes: "Declared" = tuple,
) -> "Query | AlgebraQuery":
    """Read a query in SPARQL, DLGP or ChaseBench's syntax. ``prefixes`` gives the data's."""
    if semantics not in SEMANTICS:
        raise InputError(
            f"there is no semantics '{semantics}'", hint=f"choose {' or '.join(SEMANTICS)}"
        )
    allow_frames(_FRAMES_A_LEVEL * MAX_NESTING)
    text = tidy(text, name)
    syntax = detect(text, name)
    if syntax in (Syntax.RULES, None):
        from ndlgen.read import rules

        query = rules.parse_query(text, name, ontology)
        if semantics == "certain":
            return query
        from ndlgen.sparql.algebra.forms import with_duplicates

        return with_duplicates(query)
    if syntax is Syntax.SPARQL or (syntax is Syntax.TURTLE and "{" in text):
        from ndlgen.read import sparql

        return sparql.parse_query(text, name, ontology, semantics == "certain", prefixes)
    hint = "the ontology comes first, then the query, then the data"
    raise InputError("this is not a query in SPARQL or DLGP", Location(name, 1), hint)


def _ontology(
    text: str,
    name: str,
    path: Path | None,
    strict: bool,
    ignore_missing_imports: bool,
    encoding: str | None,
    beyond_ql: bool,
) -> Ontology:
    syntax = detect(text, name) or Syntax.RULES
    if syntax is Syntax.SPARQL:
        hint = "the ontology comes first, then the query"
        raise InputError("this is a SPARQL query, not an ontology", Location(name, 1), hint)
    with _reading():
        if syntax is Syntax.RULES:
            from ndlgen.read import rules

            found = rules.parse_ontology(text, name, beyond_ql=beyond_ql)
            return _finished(found, [path], beyond_ql)
        from ndlgen.read import owl

        document = owl.parse_document(text, name, syntax, path)
        documents = owl.with_imports(document, ignore_missing_imports, encoding)
        ontology = owl.translate(documents, beyond_ql=beyond_ql)
        if strict:
            owl.refuse(ontology.findings, name, beyond_ql)
        catalogs = (d.path.with_name(owl.CATALOG) for d in documents if d.path and d.imports)
        contexts = (Path(file) for d in documents for file in d.contexts)
        return _finished(ontology, [*(d.path for d in documents), *catalogs, *contexts], beyond_ql)


def _finished(ontology: Ontology, paths: Iterable[Path | None], beyond_ql: bool) -> Ontology:
    ontology = replace(ontology, files=frozenset(os.path.realpath(p) for p in paths if p))
    if not beyond_ql:
        return ontology
    x = Variable("X")
    apart = Constraint((DIFFERENT(x, x),), Origin(Location("OWL 2"), "nothing differs from itself"))
    return replace(
        ontology,
        beyond_ql=True,
        constraints=(*ontology.constraints, apart, Constraint((CLASH(x),))),
    )


@contextmanager
def _reading() -> Iterator[None]:
    """Make room for nesting, and pause the search for garbage: reading makes no cycles."""
    allow_frames(_FRAMES_A_LEVEL * MAX_NESTING)
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled and gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
            # This counts the new objects as old, which spares them the next search as well.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()
