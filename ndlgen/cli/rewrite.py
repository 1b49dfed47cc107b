"""``ndlgen rewrite``: print the program."""

import re
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import click

from ndlgen.api import Reasoner
from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.emit import LANGUAGES
from ndlgen.engines import RunOptions
from ndlgen.errors import Location, warn
from ndlgen.logic import THING, Ontology, Program, Query
from ndlgen.logic.terms import TRIPLE
from ndlgen.materialize.library import as_library, one_each, predicates_of
from ndlgen.pipeline.fitting import AnyQuery, conjunctive
from ndlgen.pipeline.unused_axioms import warn_of_unused_axioms
from ndlgen.rewrite import Taxonomy
from ndlgen.rewrite.spellings import warn_of_unknown_predicates

_FORM_OF_STRATEGY = {"auto": "witnesses", "ucq": "witnesses", "split": "root-first"}
_LANGUAGE_OF_SUFFIX = {
    ".dl": "souffle",
    ".lp": "clingo",
    ".py": "pydatalog",
    ".sql": "sql",
    ".dlgp": "dlgp",
    ".tex": "formula",
}


@click.command(name="rewrite")
@click.argument("ontology", type=options.PATH)
@click.argument("queries", metavar="QUERY...", type=options.QUERY, nargs=-1)
@click.option(
    "--to", type=click.Choice([*LANGUAGES, "formula"]), default="souffle", show_default=True
)
@click.option("-o", "--output", metavar="FILE", type=options.PATH, help="Write the program here.")
@click.option("--check", is_flag=True, help="Write nothing, and exit 1 if the -o file is stale.")
@click.option(
    "--name",
    "names",
    metavar="NAME",
    multiple=True,
    help="The goal predicate, once for each query. By default answer, or the files' names.",
)
@click.option("--all", "whole", is_flag=True, help="Emit all_NAME for every class and property.")
@click.option("--consistency", is_flag=True, help="Add the Boolean goal 'inconsistent'.")
@click.option(
    "--data",
    metavar="PATH",
    type=options.PATH,
    multiple=True,
    help="Specialise the program to the predicates found here.",
)
@click.option("--namespace", metavar="NAME", help="Emit a Soufflé component or clingo fragment.")
@click.option("--dialect", metavar="NAME", help="The SQL: duckdb (default), postgres or spark.")
@options.typed
@options.tables_at
@options.strategy
@options.complete_data
@options.without
@options.semantics
@click.option("--form", metavar="NAME", help="Formulas: witnesses, short, root-first or middle.")
@click.option("--boolean", metavar="FORMULA", help="Formulas: yours for the hypergraph function.")
@click.option("--latex", is_flag=True, help="Formulas: write LaTeX.")
@reading_options
def command(
    ontology: Path,
    queries: tuple[options.QueryArgument, ...],
    to: str,
    output: Path | None,
    check: bool,
    names: tuple[str, ...],
    whole: bool,
    consistency: bool,
    data: tuple[Path, ...],
    namespace: str | None,
    dialect: str | None,
    typed: bool,
    connect: str | None,
    strategy: str,
    complete_data: bool,
    without: tuple[str, ...],
    form: str | None,
    boolean: str | None,
    latex: bool,
    reading: Reading,
) -> int:
    """Print the program that gives the certain answers of QUERY over ONTOLOGY.

    Several queries make one program, with a goal for each, that shares the hierarchy.
    """
    if not (queries or consistency or whole):
        raise click.UsageError("give a QUERY, --all or --consistency")
    if to == "formula" and (whole or reading.beyond_ql):
        raise click.UsageError("--all and --beyond-ql give programs only, not formulas")
    if check and not output:
        raise click.UsageError("--check needs the file to compare with: -o FILE")
    if to != "formula" and (form or boolean or latex):
        raise click.UsageError("--form, --boolean and --latex need --to formula")
    if to == "formula" and (data or namespace or dialect or names or without or typed):
        raise click.UsageError(
            "--data, --name, --namespace, --dialect, --typed and --without are not for formulas"
        )
    reasoner = reading.ontology(ontology)
    options.require_no_input(
        output, *reasoner.ontology.files, *queries, *data, *reading.options.mappings
    )
    if connect and not reading.options.maps_tables:
        raise click.UsageError("--connect is for the tables of a --mapping or a --map")
    if output and (implied := _LANGUAGE_OF_SUFFIX.get(output.suffix.lower(), to)) != to:
        warn(f"{output} gets {to}; for {implied}, add --to {implied}")
    goals = _goals(reasoner, queries, names, consistency, reading, data)
    if whole:
        goals = one_each(predicates_of(reasoner.ontology)) | goals
    if to == "formula":
        text = _formula(reasoner, goals, strategy, form, boolean, latex, complete_data)
    else:
        server = RunOptions(connect=connect)
        with (
            reading.data(reasoner, data, *goals.values(), options=server)
            if data or connect
            else nullcontext()
        ) as dataset:
            options.require_no_input(output, *(dataset.paths if dataset else ()))
            rewriting = reasoner.rewrite(
                goals,
                strategy=strategy,
                data=dataset,
                data_options=reading.options,
                complete_data=complete_data,
                without=without,
            )
            if whole:
                library = as_library(rewriting.program, predicates_of(reasoner.ontology))
                rewriting = replace(rewriting, program=library)
            text = rewriting.emit(to, dialect=dialect, namespace=namespace, typed=typed)
        if to != "sql" or not reading.options.maps_tables:
            _warn_of_special_inputs(rewriting.program, reasoner.ontology)
    if not (check and output):
        with terminal.output(output) as stream:
            stream.write(text.encode())
    elif not output.is_file() or output.read_bytes().replace(b"\r\n", b"\n") != text.encode():
        terminal.tell(f"{output} is stale: run this command without --check")
        return 1
    return 0


def _warn_of_special_inputs(program: Program, ontology: Ontology) -> None:
    contents = {THING: ("owl:Thing", "every individual"), TRIPLE: ("triple", "all other facts")}
    for test in ontology.tests:
        meaning = f"whatever has a value of that datatype for {test.role}"
        contents[test.predicate] = str(test.predicate), meaning
    for predicate, (name, content) in contents.items():
        if predicate in program.inputs:
            warn(f"the program reads {name}: give it {content}, as `ndlgen facts` does")


def _goals(
    reasoner: Reasoner,
    paths: tuple[options.QueryArgument, ...],
    names: tuple[str, ...],
    consistency: bool,
    reading: Reading,
    data: tuple[Path, ...],
) -> dict[str, AnyQuery]:
    queries = [reading.query(reasoner, path, data) for path in paths]
    for path, query in zip(paths, queries, strict=True):
        if isinstance(query, Query) and (query.order or query.offset or query.limit is not None):
            place = Location(str(path)) if isinstance(path, Path) else None
            warn("the program gives every answer; only `run` applies ORDER BY and LIMIT", place)
    defaults = ["answer"] if len(paths) == 1 else [_name_after(path) for path in paths]
    if consistency:
        queries.append(reasoner.ontology.inconsistency)
        if any(dependency.is_literal for dependency in reasoner.ontology.dependencies):
            problem = "the program does not check that a functional property has one literal"
            warn(f"{problem}; `ndlgen consistent` does")
        defaults.append("inconsistent")
    if names and len(names) not in (len(paths), len(queries)):
        raise click.UsageError("give --name once for each query, or not at all")
    chosen = [*names, *defaults[len(names) :]]
    if len(set(chosen)) < len(chosen):
        raise click.UsageError("two goals have the same name; give --name for each query")
    return dict(zip(chosen, queries, strict=True))


def _name_after(path: options.QueryArgument) -> str:
    if isinstance(path, str):
        return "answer"
    name = re.sub(r"[^A-Za-z0-9]+", "_", path.stem)
    return name if name[:1].islower() else f"q_{name}"


def _formula(
    reasoner: Reasoner,
    goals: dict[str, AnyQuery],
    strategy: str,
    form: str | None,
    boolean: str | None,
    latex: bool,
    complete_data: bool,
) -> str:
    from ndlgen.boolean import parse_formula
    from ndlgen.paper import formula_rewriting

    if strategy not in _FORM_OF_STRATEGY:
        raise click.UsageError(f"the strategy '{strategy}' gives programs only, not formulas")
    if boolean and (form or strategy != "auto"):
        raise click.UsageError("--boolean gives the form, so leave out --form and --strategy")
    chosen = parse_formula(boolean) if boolean else form or _FORM_OF_STRATEGY[strategy]
    taxonomy = Taxonomy(reasoner.ontology)
    texts = []
    for name, given in goals.items():
        query = conjunctive(given, "--to formula")
        ontology = reasoner.ontology.with_annotations(query.predicates)
        warn_of_unknown_predicates(query.predicates, ontology, None)
        warn_of_unused_axioms(ontology, query.predicates, None)
        formula = formula_rewriting(
            taxonomy.over(ontology), query, chosen, complete_data=complete_data
        )
        if len(goals) > 1:
            formula = replace(formula, name=name)
        if THING in formula.predicates:
            warn("the formula reads owl:Thing, which must hold every individual")
        texts.append(f"{formula.latex() if latex else formula}\n")
    return "".join(texts)
