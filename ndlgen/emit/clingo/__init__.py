"""Programs and facts in clingo's syntax. `syntax` spells the parts, and `rules` adds SPARQL."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain

from ndlgen.emit import text
from ndlgen.emit.clingo.syntax import STYLE, VARIABLES, constant, string
from ndlgen.errors import InputError
from ndlgen.identifiers import predicate_names, variable_names
from ndlgen.logic import Atom, Clause, Predicate, Program, Row, Variable, features

__all__ = [
    "STYLE",
    "emit",
    "facts",
    "for_users",
    "names_in",
    "numeric_facts",
    "statements",
    "string",
]

_NEEDS_CARE = re.compile('["\\\\\n\0\ud800-\udfff]')


def emit(program: Program, namespace: str | None = None) -> str:
    """A program for ``clingo p.lp facts.lp``, or a fragment whose names start ``namespace_``."""
    program = for_users(program)
    names = names_in(program, namespace)
    if namespace is None and not program.library:
        usage = "Run: clingo THIS_FILE facts.lp"
        shown = [f"#show {names[g.predicate]}/{g.predicate.arity}." for g in program.goals]
    else:
        usage = "Use: #include this file, and give the #defined inputs facts or rules."
        shown = []
    undefined = [*program.inputs, *(p for p, rules in program.definitions.items() if not rules)]
    declarations = [
        text.annotated(f"#defined {names[p]}/{p.arity}.", "%", p, names[p]) for p in undefined
    ]
    return text.paragraphs(
        [
            text.header("%", program, names, usage),
            "\n".join(declarations),
            *statements(program, names),
            "\n".join(shown),
        ]
    )


def for_users(program: Program) -> Program:
    """The program with goals as a user's own rules would read them."""
    if not program.strata or program.words:
        return program
    from ndlgen.emit.stratified import as_sets, with_empty_gaps

    return with_empty_gaps(as_sets(program, "clingo", features.CLINGO | {features.EQUALITY}))


def facts(name: str, rows: Sequence[Row]) -> str:
    """Some rows of a predicate, a fact on each line."""
    if rows[0] and not _NEEDS_CARE.search("".join(chain.from_iterable(rows))):
        return f'{name}("' + f'").\n{name}("'.join(map('","'.join, rows)) + '").\n'
    return "".join([f"{name}({','.join(map(string, row))}).\n" for row in rows])


def numeric_facts(name: str, rows: Sequence[Row]) -> str:
    """Those of a property whose values are numerals."""
    return "".join([f"{name}({string(subject)},{value}).\n" for subject, value in rows])


def names_in(program: Program, namespace: str | None) -> dict[Predicate, str]:
    names = predicate_names(program, STYLE)
    if namespace is None:
        return names
    if STYLE.spell(namespace) != namespace:
        hint = f"choose another, such as '{STYLE.spell(namespace)}'"
        raise InputError(f"'{namespace}' cannot start a name in clingo", hint=hint)
    return {predicate: f"{namespace}_{name}" for predicate, name in names.items()}


def statements(program: Program, names: Mapping[Predicate, str]) -> list[str]:
    """The program's facts, and its rules."""
    groups = (map(Clause, text.facts_read(program)), program.clauses)
    found = ["\n".join([_rule(clause, names) for clause in group]) for group in groups]
    if program.strata:
        from ndlgen.emit.clingo.rules import rules

        found.append("\n".join(rules(program.strata, names)))
    return found


def _rule(clause: Clause, names: Mapping[Predicate, str]) -> str:
    variables = variable_names(clause, VARIABLES)

    def show(atom: Atom) -> str:
        args = [variables[t] if isinstance(t, Variable) else constant(t) for t in atom.args]
        return f"{names[atom.predicate]}({', '.join(args)})" if args else names[atom.predicate]

    return text.rule(show(clause.head), [show(atom) for atom in clause.body])
