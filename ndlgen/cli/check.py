"""``ndlgen check``: differential testing against the chase."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

import click

from ndlgen.chase import violated_constraint
from ndlgen.check.campaign import Campaign
from ndlgen.check.case import Case
from ndlgen.check.fixture import reloaded, save
from ndlgen.check.report import Report, Shrunk
from ndlgen.check.shrink import shrink
from ndlgen.check.streams import KINDS, generated, given_case
from ndlgen.check.subjects import AnyCase, Foreign, Rewriter, Subject, for_sparql, judge
from ndlgen.cli import options, terminal
from ndlgen.cli.reading import Reading, reading_options
from ndlgen.data.writing import write_text
from ndlgen.engines import RunOptions, abilities_of, engine_names, find_engine, get_engine
from ndlgen.engines.foreign import load_foreign
from ndlgen.errors import EngineError, InputError, LimitError, Location, warn
from ndlgen.logic import Ontology, Query
from ndlgen.pipeline.fitting import conjunctive
from ndlgen.rewrite import STRATEGIES, Taxonomy

_GENERATED_TIMEOUT = 120.0


@click.command(name="check")
@click.argument("ontology", type=options.PATH, required=False)
@click.argument("query", type=options.QUERY, required=False)
@click.argument("data", type=options.PATH, nargs=-1)
@click.option("--program", metavar="FILE", type=options.PATH, help="Test this .dl or .lp file.")
@click.option("--name", default="answer", show_default=True, help="The goal of --program.")
@click.option("--engine", "engines", metavar="NAME", multiple=True, help="By default, all.")
@click.option(
    "--strategy",
    "strategies",
    type=click.Choice(STRATEGIES),
    multiple=True,
    help="By default, all.",
)
@click.option(
    "--queries",
    "kinds",
    type=click.Choice(KINDS),
    default="both",
    show_default=True,
    help="Which queries to generate, if no ONTOLOGY is given.",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Which cases to generate.")
@click.option(
    "--cases",
    type=click.IntRange(0),
    metavar="N",
    help="Give N random cases to every engine and strategy, however long it takes.",
)
@click.option(
    "--seconds",
    type=click.FloatRange(0),
    default=10,
    show_default=True,
    help="How long to go on with random cases.",
)
@click.option("--report", metavar="FILE", type=options.PATH, help="Write JUnit (.xml) or JSON.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
@click.option(
    "--save",
    "folder",
    metavar="DIR",
    type=options.PATH,
    default="ndlgen-findings",
    show_default=True,
    help="Where to save a shrunk finding.",
)
@options.timeout
@options.connect
@options.complete_data
@options.without
@options.semantics
@reading_options
def command(
    ontology: Path | None,
    query: options.QueryArgument | None,
    data: tuple[Path, ...],
    program: Path | None,
    name: str,
    engines: tuple[str, ...],
    strategies: tuple[str, ...],
    kinds: str,
    seed: int,
    cases: int | None,
    seconds: float,
    report: Path | None,
    as_json: bool,
    folder: Path,
    timeout: float | None,
    connect: str | None,
    complete_data: bool,
    without: tuple[str, ...],
    reading: Reading,
) -> int:
    """Compare every installed engine and strategy, or your own program, with the chase.

    Whatever is not given is generated. A difference is shrunk and saved, and the exit status is 1.
    """
    if program and not query:
        raise click.UsageError("--program needs the ONTOLOGY and QUERY that it is a rewriting of")
    if program and (engines or strategies or without):
        raise click.UsageError("--program takes the place of --engine, --strategy and --without")
    if ontology and kinds != "both":
        raise click.UsageError("--queries is for a run without files")
    if complete_data and (reading.beyond_ql or kinds == "beyond"):
        raise click.UsageError("--complete-data is not for rules beyond OWL 2 QL")
    kinds = "beyond" if reading.beyond_ql and not ontology else kinds
    options.require_no_input(report, query, program, *data)
    run_options = RunOptions(timeout or (None if data else _GENERATED_TIMEOUT), connect=connect)

    def configured(case: AnyCase) -> AnyCase:
        case = replace(case, without=without) if without else case
        if complete_data and isinstance(case, Case) and not case.ontology.beyond_ql:
            return case.completed()
        return case

    with ExitStack() as stack:
        reasoner = reading.ontology(ontology) if ontology else None
        options.require_no_input(report, *(reasoner.ontology.files if reasoner else ()))
        taxonomy = Taxonomy(reasoner.ontology) if reasoner else None
        parsed = reading.query(reasoner, query, data) if reasoner and query else None
        has_sparql = (
            not isinstance(parsed, Query)
            if parsed
            else not taxonomy and kinds in ("sparql", "both")
        )
        absent: dict[str, str] = {}
        foreign = None
        if program and taxonomy and parsed:
            plain = conjunctive(parsed, "--program")
            foreign = _foreign(program, name, taxonomy.ontology, plain, run_options)
            subjects: list[Subject] = [foreign]
        else:
            subjects = list(_rewriters(engines, strategies or STRATEGIES, run_options, absent))
            subjects += for_sparql(subjects, is_generated=not parsed) if has_sparql else []
        campaign = Campaign.of(subjects)
        stack.enter_context(_progress(campaign, None if query else cases))
        if reasoner and taxonomy and parsed and (data or reading.options.maps_tables):
            dataset = stack.enter_context(reading.data(reasoner, data, parsed, options=run_options))
            options.require_no_input(report, *dataset.paths)
            given = given_case(taxonomy, parsed, dataset, as_facts=bool(foreign))
            _test_given(campaign, replace(given, complete_data=complete_data, without=without))
        else:
            supply = generated(
                seed, taxonomy, parsed, kinds, foreign.program.reads if foreign else None
            )
            if cases is None:
                campaign.share_out(supply.changed(configured), seconds)
            else:
                campaign.run_all(supply.changed(configured).counted(cases))
        inputs = (ontology, query) if program and ontology and query else None
        carried = reading.flags() + (["--timeout", str(timeout)] if timeout else [])
        outcome = Report(campaign, seed, absent, _shrunk(campaign, folder, inputs, carried))

    terminal.say((outcome.json() if as_json else outcome.text()).removesuffix("\n"))
    if report:
        write_text(report, outcome.junit() if report.suffix.lower() == ".xml" else outcome.json())
    if not campaign.compared:
        raise LimitError("nothing was compared")
    return 1 if campaign.findings else 0


def _test_given(campaign: Campaign, case: AnyCase) -> None:
    if violated_constraint(case.ontology, case.dataset):
        warn("the data is inconsistent, so `run` would stop; `ndlgen consistent` shows why")
    campaign.run_given(case)
    may_lack = campaign.findings and case.complete_data
    if isinstance(case, Case) and may_lack and (fact := next(case.lacking(), None)):
        raise InputError(
            f"the data is not complete: it lacks {fact}", hint="leave out --complete-data"
        )


def _rewriters(
    engines: tuple[str, ...], strategies: Iterable[str], run: RunOptions, absent: dict[str, str]
) -> Iterator[Subject]:
    """Engines that were not asked for by name may be missing; ``absent`` is told why."""
    if "chase" in engines:
        raise click.UsageError("the chase is what the others are compared with")
    for name in dict.fromkeys(engines or engine_names()):
        if not engines:
            try:
                if find_engine(name).version() is None:
                    absent[name] = "not installed"
                elif abilities_of(find_engine(name)).server == "required" and not run.connect:
                    absent[name] = "no server was given with --connect"
            except EngineError as error:
                absent[name] = error.message
        if name not in absent:
            # One --connect cannot name both a database and a Spark master.
            engine = get_engine(name)
            is_its = abilities_of(engine).server == "required" or engines == (name,)
            own = run if is_its else replace(run, connect=None)
            yield from (Rewriter(engine, s, own, listed_as=name) for s in dict.fromkeys(strategies))


def _foreign(path: Path, goal: str, ontology: Ontology, query: Query, run: RunOptions) -> Foreign:
    program = load_foreign(path, ontology.predicates | query.predicates, goal, len(query.columns))
    if program.unmatched and not program.reads:
        message = f"none of its inputs is in the ontology or query: {', '.join(program.unmatched)}"
        raise InputError(message, Location(str(path)))
    if program.unmatched:
        warn(f"{path} reads {', '.join(program.unmatched)}, which the ontology and query lack")
    if program.guessed:
        warn(
            f"{path} does not use the names of `ndlgen facts`; taking {', '.join(program.guessed)}"
        )
    return Foreign(get_engine(program.engine), str(path), run, program, goal)


def _shrunk(
    campaign: Campaign, folder: Path, inputs: tuple[Path, Path | str] | None, carried: list[str]
) -> Shrunk | None:
    """``carried`` are the flags of this run that a replay needs too."""
    for score in campaign.scores:
        if score.finding:
            case, verdict = shrink(score.subject, *score.finding, data_only=bool(inputs))
            flags = score.subject.flags(case)
            flags += [flag for flag in carried if flag != "--beyond-ql" or flag not in flags]
            if score.subject.options.connect:
                flags += ["--connect", "URL"]  # The address may hold a password.
            faithful = bool(inputs) or judge(score.subject, reloaded(case)).is_finding
            try:
                return Shrunk(case, verdict, save(case, folder, inputs, flags), faithful)
            except InputError as error:
                warn(f"the finding is not saved: {error}")
                return Shrunk(case, verdict, None, faithful)
    return None


@contextmanager
def _progress(campaign: Campaign, total: int | None) -> Iterator[None]:
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console

    with Console(stderr=True).status("starting") as status:

        def show(campaign: Campaign) -> None:
            done = f"{campaign.cases:,} of {total:,}" if total else f"{campaign.cases:,}"
            state = "shrinking a finding" if campaign.findings else "no difference"
            status.update(f"{done} cases, {campaign.needed_witness:,} with a witness: {state}")

        campaign.progress = show
        yield
