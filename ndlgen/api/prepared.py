"""A query that is compiled once, and run many times."""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ndlgen.api.job import Job, one_call, prefixes_in
from ndlgen.errors import InputError
from ndlgen.pipeline import executing
from ndlgen.pipeline.fitting import AnyQuery
from ndlgen.results import Answers
from ndlgen.xsd.literals import is_iri


class Prepared:
    """Made by `Reasoner.prepare`. Each run reads a database's rows as they are then.

    Any number of threads may run it at once.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._is_open = True

    def run(
        self,
        *,
        check_consistency: bool = True,
        bind: Mapping[str, Any] | None = None,
        timeout: float | None = None,
        cancel: threading.Event | None = None,
    ) -> Answers:
        """The certain answers. Raises `InconsistentError` if the data violates a constraint.

        ``bind`` gives values to some of the query's variables. ``timeout`` and ``cancel`` are for
        this run, in place of those in the options that it was prepared with.
        """
        if not self._is_open:
            raise InputError("this prepared query is closed", hint="run it inside its `with`")
        job = self._job
        options = replace(
            job.options,
            timeout=job.options.timeout if timeout is None else timeout,
            cancel=cancel or job.options.cancel,
        )
        with one_call(options) as record:
            query = _bound(job, bind) if bind else job.request.query
            request = replace(job.request, query=query, checks_consistency=check_consistency)
            answers = Job(request, job.data, options).do(executing.answers)
        if not answers and bind and not options.output:
            answers.why_empty += tuple(_mistaken_strings(bind))
        answers.warnings, answers.fallbacks = tuple(record.warnings), tuple(record.fallbacks)
        return answers

    def close(self) -> None:
        self._is_open = False


def _bound(job: Job, values: Mapping[str, Any]) -> AnyQuery:
    from ndlgen.read.bindings import bound
    from ndlgen.results.typed import term_of

    assert job.request.query
    if not (isinstance(values, Mapping) and all(isinstance(name, str) for name in values)):
        raise InputError("bind takes values by the names of variables", hint='write {"x": value}')
    terms = {name: term_of(name, value) for name, value in values.items()}
    prefixes = partial(prefixes_in, job.data)
    return bound(job.request.query, terms, job.request.taxonomy.ontology, prefixes)


def _mistaken_strings(values: Mapping[str, Any]) -> Iterator[str]:
    for name, value in values.items():
        if type(value) is str and is_iri(value):
            yield f"the value of {name} is a string; if it is meant as an IRI, give ndlgen.IRI(...)"
