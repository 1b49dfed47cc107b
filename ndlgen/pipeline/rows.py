"""Getting the rows of one task, from the chase, an engine or a mapping's database."""

from dataclasses import replace
from functools import partial
from typing import Any, assert_never

from ndlgen.data.store.database import RejectedError
from ndlgen.deadline import Deadline
from ndlgen.engines import RunOptions
from ndlgen.errors import StopError
from ndlgen.pipeline.plan import ChaseTask, DatabaseTask, EngineTask, Target, Task
from ndlgen.results import Answers
from ndlgen.results.spooled import spooled
from ndlgen.sql.relations import Relation
from ndlgen.sql.select import united


def rows_of(
    task: Task, target: Target, options: RunOptions, *, is_last: bool = False, spools: bool = False
) -> Answers:
    """Only the last task of a plan may leave its rows where the engine writes them.

    One that ``spools`` leaves many rows in a file, if the engine can do that.
    """
    options = replace(
        options,
        timeout=Deadline("the query", options.timeout).remaining(),
        output=options.output if is_last else None,
        in_place=target.in_place,
    )
    match task:
        case ChaseTask(query):
            from ndlgen.chase import certain_answers

            found = certain_answers(target.fitted.taxonomy.ontology, query, target.data)
            return Answers.of(query.columns, found)
        case EngineTask(program, data):
            engine = target.engine
            assert engine
            run = getattr(engine, "spool", engine.run) if spools else engine.run
            return run(program, data, options)
        case DatabaseTask():
            return _from_database(task, target, options)
    assert_never(task)


def _from_database(task: DatabaseTask, target: Target, options: RunOptions) -> Answers:
    assert target.sources
    database, columns = target.sources.mapped.database, task.program.goals[0].columns
    if task.program.strata and (why := database.refusal(task.program.strata.features)):
        raise StopError(why)
    try:
        if options.output:
            writer: Any = database  # Its engine has said that it writes answers.
            nothing = Relation("nothing", united(len(columns), [], False), (), database.dialect)
            written: Answers = writer.write(task.relations or [nothing], columns, options.output)
            return written
        if not task.relations:
            return Answers.of(columns, ())
        return spooled(columns, partial(database.copy, task.relations, len(columns), ordered=True))
    except RejectedError:
        with database.blaming(target.sources.mapped.behind(task.program.inputs)):
            raise
