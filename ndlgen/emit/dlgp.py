"""Programs in DLGP, the language of Graal and InteGraal: facts, rules, and a query for each goal.

Stored predicates keep their own names and IRIs, so the file fits the data that the ontology fits.
"""

import re
from collections.abc import Mapping

from ndlgen.emit import text
from ndlgen.errors import InputError
from ndlgen.identifiers import Style, predicate_names, variable_names, vocabulary_of
from ndlgen.logic import Atom, Clause, Constant, Goal, Predicate, Program, Variable
from ndlgen.xsd import literals

_STYLE = Style(initial=str.lower, max_length=200)
_VARIABLES = Style(initial=str.upper)
_WORD = re.compile(r"[a-z][A-Za-z0-9_]*")


def emit(program: Program) -> str:
    names = predicate_names(program, _STYLE) | {p: spell_name(p.name) for p in program.inputs}
    for goal in program.goals:
        name = goal.predicate.name
        if Predicate(name, goal.predicate.arity) in vocabulary_of(program):
            message = f"'{name}' cannot name a goal: a predicate of the ontology has that name"
            raise InputError(message, hint="choose another with --name")
    facts = [_rule(Clause(fact), names) for fact in text.facts_read(program)]
    facts += [_rule(clause, names) for clause in program.clauses if not clause.body]
    rules = [_rule(clause, names) for clause in program.clauses if clause.body]
    queries = [_query(goal, names[goal.predicate]) for goal in program.goals]
    sections = {"@facts": facts, "@rules": rules, "@queries": queries}
    return text.paragraphs(
        [
            text.header(
                "%",
                program,
                names,
                f"The rules are {'' if program.is_recursive else 'non'}recursive Datalog.",
            ),
            *("\n".join([title, *lines]) for title, lines in sections.items() if lines),
        ]
    )


def _query(goal: Goal, name: str) -> str:
    columns = ", ".join(f"X{i + 1}" for i in range(goal.predicate.arity))
    return f"?({columns}) :- {name}({columns})."


def _rule(clause: Clause, names: Mapping[Predicate, str]) -> str:
    variables = variable_names(clause, _VARIABLES, unused=None)

    def show(atom: Atom) -> str:
        args = [variables[t] if isinstance(t, Variable) else spell_constant(t) for t in atom.args]
        return f"{names[atom.predicate]}({', '.join(args)})"

    return text.rule(show(clause.head), [show(atom) for atom in clause.body])


def spell_name(name: str) -> str:
    return name if _WORD.fullmatch(name) else literals.bracketed(name)


def spell_constant(constant: Constant) -> str:
    text = constant.text
    if not constant.literal and not literals.is_decorated(text):
        return spell_name(text)
    # As a cell, a string would be an IRI if it looks like one.
    spelt = literals.n_triples(
        text if literals.is_decorated(text) else f'"{text}{literals.STRING_MARK}'
    )
    return spelt + literals.STRING_MARK[1:] if text.endswith(literals.STRING_MARK) else spelt
