"""The triples that the data states besides the facts of classes and properties.

They are annotations, ``owl:sameAs``, axioms, and the classes and properties that a mapping takes
from rows and that the ontology does not know. Nothing follows from them, so they are only copied.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import permutations

from ndlgen.data.dataset import Dataset
from ndlgen.data.store.parts import Part, Rows
from ndlgen.data.store.triples import AsTriples
from ndlgen.engines import RunOptions, get_engine
from ndlgen.logic import THING, Clause, Goal, Predicate, Program, Row, Variable
from ndlgen.logic.terms import SAME, TRIPLE
from ndlgen.results import Answers
from ndlgen.xsd.literals import RDF_TYPE, is_iri

_S, _P, _O = map(Variable, "SPO")
_GOAL = Predicate("answer", 3, derived=True)
_SORTING = Program(
    (Clause(_GOAL(_P, _S, _O), (TRIPLE(_S, _P, _O),)),), (Goal(_GOAL, ("P", "S", "O")),)
)


def stated(
    data: Dataset, entailed: Collection[Predicate], aliases: Mapping[str, Sequence[str]]
) -> Answers:
    """As distinct, sorted rows of a verb, a subject and an object. ``data`` has `TRIPLE`.

    The facts of the ``entailed`` predicates are written by others. ``aliases`` are the names that
    were found to be one individual's.
    """
    parts: list[Part] = list(data.parts[TRIPLE])
    for predicate in data.parts.keys() - {TRIPLE, THING, *entailed}:
        parts += [AsTriples(part, predicate.name) for part in data.parts[predicate]]
    pairs = (pair for name, others in aliases.items() for pair in permutations([name, *others], 2))
    parts.append(AsTriples(Rows(2, data.scratch).extend(pairs), SAME.name))
    if not any(part.size for part in parts):
        return Answers.of(("P", "S", "O"), ())
    engine = get_engine("duckdb")
    run = getattr(engine, "spool", engine.run)
    found: Answers = run(_SORTING, data.with_parts({TRIPLE: parts}), RunOptions())
    return found


def as_facts(triples: Answers, entailed: Collection[Predicate]) -> Iterator[tuple[Predicate, Row]]:
    """Rows may name an ``entailed`` class or property too, and those are left out."""
    for verb, subject, value in triples.terms():
        is_member = verb == RDF_TYPE and is_iri(value)
        predicate = Predicate(value, 1) if is_member else Predicate(verb, 2)
        if predicate not in entailed:
            yield predicate, (subject,) if is_member else (subject, value)
