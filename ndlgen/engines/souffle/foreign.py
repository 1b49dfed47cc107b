"""Running a user's own ``.dl`` file, with each fact file written as its ``.input`` expects it.

Soufflé itself lists the directives, after it has expanded includes, macros and components. The
program's own outputs are thrown away, so that test data never takes the place of real reports.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ndlgen.data.dataset import Dataset
from ndlgen.deadline import Deadline
from ndlgen.emit.souffle import MAX_COLUMNS, STYLE, fact_files
from ndlgen.engines.foreign import ForeignRun, Signature, describe, guesses, match
from ndlgen.engines.process import execute
from ndlgen.engines.protocol import RunOptions
from ndlgen.engines.scratch import scratch
from ndlgen.engines.souffle.numbering import Numbering, numeric_types
from ndlgen.engines.souffle.runner import ANSWER_FILE, PROGRAM_FILE, evaluate, output_directive
from ndlgen.errors import EngineError, UnsupportedValueError
from ndlgen.identifiers import stored_names
from ndlgen.logic import Predicate, Row
from ndlgen.results import Answers

_DECLARATION = re.compile(r"^\.decl (\S+?)\((.*?)\)", re.MULTILINE)
_DIRECTIVE = re.compile(r"^\.(input|output|printsize) (\S+?)\((.*)\)$", re.MULTILINE)
_PRAGMA = re.compile(r'^\.pragma "?([\w-]+)', re.MULTILINE)
_SETTING = re.compile(r'([\w-]+)="(.*?)"(?=,[\w-]+="|$)')
_BESIDE = "beside"  # A link to the file's folder, as Soufflé passes paths through a shell.
# A flag overrides the pragma of its name, and "-D-" sends every output to standard output.
_FLAGS = ("-I", _BESIDE, "-F.", "-D-")
_LOGGING_PRAGMAS = frozenset(["debug-report", "profile"])
_DIVERTING_PRAGMAS = frozenset(
    ["dl-program", "generate", "generate-many", "live-profile", "provenance", "swig"]
)


@dataclass(frozen=True, slots=True)
class _Input:
    name: str
    numeric: tuple[bool, ...]
    settings: Mapping[str, str]

    @property
    def relation(self) -> Signature:
        """The name with the width of the file, of which it may take only the second column."""
        columns = [int(n) + 1 for n in re.findall(r"\d+", self.settings.get("columns", ""))]
        return self.name, max([len(self.numeric), *columns])

    @property
    def numeric_in_file(self) -> list[bool]:
        taken = map(int, re.findall(r"\d+", self.settings.get("columns", "")))
        kinds = dict(zip(list(taken) or count(), self.numeric, strict=False))
        return [kinds.get(place, False) for place in range(self.relation[1])]

    @property
    def file(self) -> Path:
        default = Path(self.settings.get("fact-dir", "."), f"{self.name}.facts")
        return default.parent / self.settings.get("filename", default.name)

    def write(self, directory: Path, rows: Iterable[Row]) -> None:
        quoted = self.settings.get("rfc4180") == "true"
        delimiter = self.settings.get("delimiter", "," if quoted else "\t")
        # Without quoting, Soufflé takes a comma in brackets for a part of a record.
        forbidden = re.compile(f"[\n\r]|{re.escape(delimiter)}" + r"|[][]" * ("," in delimiter))
        (directory / self.file).parent.mkdir(parents=True, exist_ok=True)
        with (directory / self.file).open("w", encoding="utf-8", newline="") as file:
            file.write("header\n" * (self.settings.get("headers") == "true"))
            for row in rows:
                if quoted:
                    row = tuple(['"' + value.replace('"', '""') + '"' for value in row])
                elif value := next(filter(forbidden.search, row), None):
                    cause = f"the program reads {self.file} without rfc4180=true"
                    raise UnsupportedValueError.of("souffle", value, cause)
                file.write(delimiter.join(row) + "\n")


class SouffleFile:
    engine = "souffle"

    def __init__(self, request: ForeignRun) -> None:
        self._request = request
        self._flags = list(_FLAGS)
        self._override_pragmas()
        columns, self._inputs = self._inspect()
        self._goal = columns[request.goal]
        # A wide goal may end in a record, which holds the rest of its columns.
        if not min(request.arity, MAX_COLUMNS) <= len(self._goal) <= request.arity:
            raise request.no_goal([(request.goal, len(self._goal))])
        stems = {p: f.removesuffix(".facts") for p, f in fact_files(request.vocabulary).items()}
        self._predicates = self._match(stems)
        fed = [i for i in self._inputs if i.relation in self._predicates]
        self.guessed = guesses((i.file.stem, stems[self._predicates[i.relation]]) for i in fed)
        self.reads = frozenset(self._predicates.values())
        self.unmatched = describe({i.relation for i in self._inputs} - self._predicates.keys())

    def run(self, data: Dataset, options: RunOptions) -> Answers:
        deadline = Deadline(self.engine, options.timeout, options.cancel)
        numbering = Numbering()
        with self._workplace() as directory:
            # Of two relations that share a file, one that we can feed comes last.
            for source in sorted(self._inputs, key=lambda i: i.relation in self._predicates):
                predicate = self._predicates.get(source.relation)
                facts = data.rows(predicate) if predicate else ()
                source.write(directory, numbering.encoded(facts, source.numeric_in_file))
            rows = evaluate(directory, options, deadline, *self._flags)
        return Answers.of(self._request.columns, (numbering.decoded(r, self._goal) for r in rows))

    @contextmanager
    def _workplace(self) -> Iterator[Path]:
        with scratch(self.engine) as directory:
            (directory / _BESIDE).symlink_to(self._request.path.resolve().parent)
            output = f"\n\n{output_directive(self._request.goal)}\n"
            (directory / PROGRAM_FILE).write_bytes(self._request.source + output.encode())
            yield directory

    def _listing(self, stage: str) -> str:
        """The program as Soufflé has understood it, without running it."""
        request = self._request
        if not re.fullmatch(r"[\w?]+(\.[\w?]+)*", request.goal, re.ASCII):
            raise request.no_goal(())
        command = ["souffle", "-w", *self._flags, f"--show={stage}-ast", PROGRAM_FILE]
        try:
            with self._workplace() as directory:
                return execute(command, directory, Deadline(self.engine, None))
        except EngineError as error:
            if f"Undefined relation {request.goal} " in error.message:
                outputs = re.findall(
                    r"(?m)^\s*\.output\s+([\w.]+)", request.source.decode("latin-1")
                )
                hint = f"name its goal with --name; it writes {', '.join(outputs) or 'nothing'}"
                raise request.error(f"the program does not define {request.goal}", hint) from None
            raise request.error(error.message.replace(PROGRAM_FILE, request.path.name)) from None

    def _override_pragmas(self) -> None:
        pragmas = set(_PRAGMA.findall(self._listing("initial")))
        if diverting := pragmas & _DIVERTING_PRAGMAS:
            message = f"with the pragma {min(diverting)}, Soufflé does not just run the program"
            raise self._request.error(message, "test a copy without it")
        self._flags += [f"--{name}=ndlgen-{name}" for name in pragmas & _LOGGING_PRAGMAS]

    def _inspect(self) -> tuple[dict[str, tuple[bool, ...]], list[_Input]]:
        """For each relation, which of its columns are numbers; and the inputs."""
        request, listing = self._request, self._listing("transformed")
        numeric = numeric_types(listing)
        columns = {
            name: tuple(kind in numeric for kind in re.findall(r":\s*([^\s,]+)", declared))
            for name, declared in _DECLARATION.findall(listing)
        }
        inputs = []
        for kind, name, text in _DIRECTIVE.findall(listing):
            settings = dict(_SETTING.findall(text))
            if kind == "input":
                inputs.append(_Input(name, columns[name], settings))
            elif (
                not settings["IO"].startswith("stdout") and settings.get("filename") != ANSWER_FILE
            ):
                message = f"cannot keep the .{kind} of {name} from writing"
                raise request.error(message, "leave out its parameter 'operation'")
        for source in inputs:
            outside = source.file.is_absolute() or {"..", _BESIDE} & set(source.file.parts)
            if outside or source.settings.get("IO") != "file":
                raise request.error(
                    f"cannot supply data to the .input of {source.name}",
                    "it must read a text file in the fact directory",
                )
        return columns, inputs

    def _match(self, stems: Mapping[Predicate, str]) -> dict[Signature, Predicate]:
        """Go by the name of an input's file, or else by that of its relation."""
        found: dict[Signature, Predicate] = {}
        for ours, theirs in (
            (stems, {i.relation: i.file.stem for i in self._inputs}),
            (
                stored_names(self._request.vocabulary, STYLE),
                {i.relation: i.name.rpartition(".")[2] for i in self._inputs},
            ),
        ):
            named = {relation: (name, relation[1]) for relation, name in theirs.items()}
            matched = match(named.values(), ours)
            found = {r: matched[name] for r, name in named.items() if name in matched} | found
        return found
