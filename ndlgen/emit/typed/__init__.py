"""``rewrite --typed``: the engine's own numbers, wherever a property's range is numeric.

The type of a column is called its `Word`. `rules` passes the words of the inputs up through the
program, and `steps` turns comparisons and arithmetic on numbers into the engine's own. Soufflé
turns an integer into text where it meets text. Whatever else an engine could not do exactly is
refused by name.
"""

from collections.abc import Mapping
from dataclasses import replace

from ndlgen.emit import stratified as layered
from ndlgen.emit.typed.rules import Typing
from ndlgen.errors import InputError
from ndlgen.logic import Predicate, Program, features
from ndlgen.logic.functions import AGGREGATES, ValueKind
from ndlgen.logic.ontology import Ontology
from ndlgen.logic.strata import Rules, Strata
from ndlgen.logic.words import Word, numeric_ranges
from ndlgen.sparql.lowering.programs import assembled

_ON_NUMBERS = {features.EQUALITY, features.LESS, features.ARITHMETIC, features.JOINED}
_AGGREGATES_OF_NUMBERS = features.SOUFFLE.intersection(
    f.feature for f in AGGREGATES.values() if f.operand(0) in (ValueKind.NUMBER, ValueKind.ORDERED)
)
_FEATURES = {
    "souffle": features.SOUFFLE,
    "clingo": features.CLINGO | _ON_NUMBERS | _AGGREGATES_OF_NUMBERS,
}


def ranges_for(ontology: Ontology, language: str) -> Mapping[Predicate, Word]:
    if language not in _FEATURES:
        raise InputError(f"--typed is for {' and '.join(_FEATURES)}, not {language}")
    return numeric_ranges(ontology, floats=language == "souffle")


def typed(program: Program, ontology: Ontology, language: str) -> Program:
    ranges = ranges_for(ontology, language)
    if program.strata:
        program = layered.with_empty_gaps(layered.as_sets(program, language, _FEATURES[language]))
    strata = program.strata or Strata((), True, ())
    positive = [
        Rules(predicate, tuple(clauses)) for predicate, clauses in program.definitions.items()
    ]
    typing = Typing(language, ranges, program.derived)
    typing.settle(positive if program.is_recursive else [])
    for layer in positive:
        typing.add(layer)
    clauses = typing.as_clauses() if program.is_recursive else ()
    for above in strata.layers:
        typing.add(above)
    facts = tuple(map(typing.fact, (f for f in program.facts if f.predicate in program.inputs)))
    bare = replace(program, clauses=clauses, facts=facts, words=typing.words)
    return assembled(bare, replace(strata, layers=tuple(typing.layers), features=()))
