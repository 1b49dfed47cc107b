"""A query that is compiled at its first run, and not again."""

import threading
from collections.abc import Callable
from functools import partial

from ndlgen.calls import recorded
from ndlgen.deadline import limited
from ndlgen.errors import InputError, TooLargeError, warn
from ndlgen.pipeline.consistency import require_consistent
from ndlgen.pipeline.running import Runner
from ndlgen.pipeline.setting import Setting
from ndlgen.results import Answers
from ndlgen.rewrite import Settings


class Prepared:
    """Made by `Reasoner.prepare`. Each run reads a database's rows as they are then."""

    def __init__(self, setting: Setting, settings: Settings, *, may_chase: bool) -> None:
        self._setting, self._settings, self._may_chase = setting, settings, may_chase
        self._is_open = True
        self._turn = threading.Lock()

    def run(self, *, check_consistency: bool = True) -> Answers:
        """The certain answers. Raises `InconsistentError` if the data violates a constraint."""
        if not self._is_open:
            raise InputError("this prepared query is closed", hint="run it inside its `with`")
        options = self._setting.options
        with self._turn, limited(options.timeout, options.cancel), recorded() as record:
            answers = self._run(partial(self._answers, checks=check_consistency))
        answers.warnings, answers.fallbacks = tuple(record.warnings), tuple(record.fallbacks)
        return answers

    def close(self) -> None:
        self._is_open = False

    def _run(self, work: Callable[[Runner], Answers]) -> Answers:
        try:
            answers = self._setting.do(work)
        except TooLargeError as error:
            if not self._may_chase:
                raise
            warn(f"the chase answers in place of a program, since {error.message}")
            self._setting = self._setting.by_chase()
            answers = self._setting.do(work)
        answers.lists = self._setting.queries["answer"].lists
        return answers

    def _answers(self, runner: Runner, *, checks: bool) -> Answers:
        if checks:
            require_consistent(runner, self._setting.data)
        answers, mapped = runner.finished(self._settings), self._setting.data.mapped
        if mapped and not self._setting.options.output:
            from ndlgen.pipeline.probes import require_valid_iris

            require_valid_iris(answers, runner.fitted, mapped)
            answers.prints_cells = mapped.has_terms or mapped.database.is_remote
        return answers
