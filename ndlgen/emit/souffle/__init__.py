"""Programs in Soufflé's syntax.

`syntax` spells the parts, and this module puts a file together. `layers` adds the rules for SPARQL,
with the functions of `library`. `facts` writes fact files. `constants` and `projection` change a
program so that Soufflé runs it rightly, and sooner.
"""

from collections.abc import Mapping
from itertools import chain

from ndlgen.emit import text
from ndlgen.emit.souffle.constants import at_risk, strata_at_risk
from ndlgen.emit.souffle.projection import lone_columns, projected
from ndlgen.emit.souffle.syntax import (
    FILE_STYLE,
    MAX_COLUMNS,
    STYLE,
    atom_text,
    column_names,
    constant,
    declaration,
    never,
    record_type,
)
from ndlgen.errors import InputError, warn
from ndlgen.identifiers import predicate_names, stored_names, variable_names, vocabulary_of
from ndlgen.logic import Atom, Clause, Goal, Predicate, Program, Variable, features

__all__ = [
    "FILE_STYLE",
    "MAX_COLUMNS",
    "STYLE",
    "TABS",
    "declaration",
    "definitions",
    "emit",
    "fact_files",
]

# This pass compares all pairs of clauses, and finds nothing to do in an optimised program.
_PRAGMA = '.pragma "disable-transformers" "MinimiseProgramTransformer"'
TABS = r'rfc4180=true, delimiter="\t"'


def emit(program: Program, namespace: str | None = None) -> str:
    """A program for ``souffle -F DIR -D . p.dl``, or a component named ``namespace``."""
    if program.strata and not program.words:
        from ndlgen.emit.stratified import as_sets, with_empty_gaps

        program = with_empty_gaps(as_sets(program, "Soufflé", features.SOUFFLE))
    namespace = "Ontology" if namespace is None and program.library else namespace
    names = predicate_names(program, STYLE)
    atoms = (atom for clause in program.clauses for atom in (clause.head, *clause.body))
    if any(map(at_risk, chain(text.facts_read(program), atoms))) or strata_at_risk(program):
        warn("a constant holds a carriage return, which `souffle -c` turns into a line feed")
    return (
        _standalone(program, names) if namespace is None else _component(program, names, namespace)
    )


def fact_files(vocabulary: frozenset[Predicate]) -> dict[Predicate, str]:
    """The file of each stored predicate. Files can bear names that relations cannot."""
    return {p: f"{stem}.facts" for p, stem in stored_names(vocabulary, FILE_STYLE).items()}


def _standalone(program: Program, names: Mapping[Predicate, str]) -> str:
    files = fact_files(vocabulary_of(program))
    # Soufflé drops the rest of a line after the last column that it wants, and would take the
    # second line of a skipped value for a fact. So only a first column is safe to skip.
    kept = {
        predicate: 1
        for predicate, place in lone_columns(program).items()
        if place == 1 and predicate not in program.words
    }
    inputs = []
    for predicate in program.inputs:
        name, file = names[predicate], files[predicate]
        source = "" if file == f"{name}.facts" else f'filename="{file}", '
        if predicate in kept:
            source += 'columns="1", '
        line = declaration(
            name, 1 if predicate in kept else predicate.arity, program.words.get(predicate, ())
        )
        inputs += [text.annotated(line, "//", predicate, name), f".input {name}({source}{TABS})"]
    usage = (
        "Run: souffle -F FACT_DIR -D . THIS_FILE\n"
        "Fact files are tab-separated. A value with a tab, a line break or a leading quote is\n"
        "quoted as in CSV. Every input needs a file, if only an empty one."
    )
    return text.paragraphs(
        [
            text.header("//", program, names, usage),
            _PRAGMA,
            "\n".join(inputs),
            *definitions(projected(program, kept), names),
            "\n".join(_output(goal, names[goal.predicate]) for goal in program.goals),
        ]
    )


def _component(program: Program, names: Mapping[Predicate, str], namespace: str) -> str:
    if STYLE.spell(namespace) != namespace:
        hint = f"choose another, such as '{STYLE.spell(namespace)}'"
        raise InputError(f"'{namespace}' cannot name a Soufflé component", hint=hint)
    usage = (
        f"Use: include this file, write `.init q = {namespace}`, and give the relations that are\n"
        "declared first rules or .input directives under the names q.NAME."
    )
    inputs = "\n".join(
        text.annotated(declaration(names[p], p.arity, program.words.get(p, ())), "//", p, names[p])
        for p in program.inputs
    )
    lines = text.paragraphs([inputs, *definitions(program, names)]).split("\n")
    body = "\n".join(line and f"    {line}" for line in lines)
    return text.paragraphs(
        [text.header("//", program, names, usage), f".comp {namespace} {{\n{body}}}"]
    )


def definitions(program: Program, names: Mapping[Predicate, str]) -> list[str]:
    """All but the inputs and outputs: record types, facts, and each derived relation."""
    arities, above = {predicate.arity for predicate in program.definitions}, []
    if program.strata:
        from ndlgen.emit.souffle.layers import StratumWriter

        writer = StratumWriter(program.strata, names, program.words)
        arities, above = arities | writer.arities, writer.blocks
    wide = sorted(arity for arity in arities if arity > MAX_COLUMNS)
    blocks = [
        "\n".join(map(record_type, wide)),
        "\n".join(_rule(Clause(fact), names) for fact in text.facts_read(program)),
    ]
    for predicate, clauses in program.definitions.items():
        name = names[predicate]
        rules = [_rule(clause, names) for clause in clauses]
        shape = name, predicate.arity, program.words.get(predicate, ())
        blocks.append("\n".join([declaration(*shape), *(rules or [never(*shape)])]))
    return [*blocks, *above]


def _output(goal: Goal, name: str) -> str:
    """Write ``name.csv``. A wide goal's rows are joined first, or a record would show in them."""
    if goal.predicate.arity <= MAX_COLUMNS:
        return f".output {name}"
    columns = column_names(goal.predicate.arity)
    joined = ', "\\t", '.join(columns)
    lines = f"_{name}_lines"  # No other name starts with an underscore.
    return "\n".join(
        [
            f".decl {lines}(line: symbol)",
            text.rule(f"{lines}(cat({joined}))", [atom_text(name, columns)]),
            f'.output {lines}(filename="{name}.csv")',
        ]
    )


def _rule(clause: Clause, names: Mapping[Predicate, str]) -> str:
    variables = variable_names(clause, STYLE)

    def show(atom: Atom) -> str:
        args = [variables[t] if isinstance(t, Variable) else constant(t) for t in atom.args]
        return atom_text(names[atom.predicate], args)

    return text.rule(show(clause.head), [show(atom) for atom in clause.body])
