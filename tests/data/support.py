"""Loading files written on the spot, and reading them back by every route."""

import csv
import warnings
from contextlib import contextmanager

from ndlgen.data import DataOptions, open_data
from ndlgen.engines import RunOptions, get_engine
from ndlgen.errors import NdlgenWarning
from ndlgen.logic import Clause, Goal, Ontology, Predicate, Program, Variable

NS = "http://example.org/u#"
PERSON, KNOWS, AGE = (
    Predicate(NS + "Person", 1),
    Predicate(NS + "knows", 2),
    Predicate(NS + "age", 2),
)
ONTOLOGY = Ontology(declared=frozenset([PERSON, KNOWS]), data_properties=frozenset([AGE]))


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def load(folder, files, ontology=ONTOLOGY, **options):
    return open_data([write(folder, files)], ontology, [], DataOptions(**options))


def copy_of(predicate):
    """The program whose answers are a predicate's facts."""
    args = [Variable(f"X{n}") for n in range(predicate.arity)]
    goal = Predicate("answer", predicate.arity, derived=True)
    clause = Clause(goal(*args), (predicate(*args),))
    return Program((clause,), (Goal(goal, tuple(map(str, args))),))


def by_python(data, predicate):
    return sorted(set(data.rows(predicate)))


def by_duckdb(data, predicate):
    return list(get_engine("duckdb").run(copy_of(predicate), data, RunOptions()))


def by_export(data, predicate, path):
    data.export(predicate, path)
    with path.open(encoding="utf-8", newline="") as file:
        return sorted(set(map(tuple, csv.reader(file))))


@contextmanager
def warned():
    """Yield a list that holds the text of each warning once the block ends."""
    texts = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", NdlgenWarning)
        yield texts
    texts += [str(w.message) for w in caught if w.category is NdlgenWarning]
