"""From axioms to an `Ontology`, with an account of each axiom that is not in OWL 2 QL."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ndlgen.errors import LimitError
from ndlgen.logic import Atom, Constant, Ontology, Predicate, iris
from ndlgen.logic.annotations import Annotations
from ndlgen.logic.ontology import Finding, Use
from ndlgen.read.owl import profile
from ndlgen.read.owl.axioms import Compound, Document
from ndlgen.read.owl.datatypes import Datatypes
from ndlgen.read.owl.effects import Effects
from ndlgen.read.owl.output import Output
from ndlgen.read.owl.shortcuts import Shortcuts
from ndlgen.read.owl.signature import Signature
from ndlgen.read.owl.statements import Statements

_ARITIES = {"Class": 1, "ObjectProperty": 2, "DataProperty": 2, "Property": 2}


def translate(documents: list[Document], *, beyond_ql: bool = False) -> Ontology:
    axioms = [axiom for document in documents for axiom, _ in document.axioms]
    declared = (pair for document in documents for pair in document.declarations)
    signature, output = Signature(axioms, declared), Output()
    account = _Account(axioms, signature, output, beyond_ql)
    shortcuts = Shortcuts(signature, output)
    annotations: list[tuple[Compound, str]] = []
    for kind, arity in _ARITIES.items():
        for name in signature.declared[kind] - signature.annotation_properties:
            if not iris.is_reserved(name):
                output.predicate(name, arity)
    for name in signature.declared["NamedIndividual"]:
        output.constant(name)
    for document in documents:
        for axiom, line in document.axioms:
            if signature.is_annotation(axiom):
                annotations.append((axiom, document.name))
                continue
            output.source = (axiom, document.name, line)
            if not shortcuts.take(axiom):
                account.take(axiom)
    tests = account.translator.finish()
    ontology = output.ontology(signature.data_properties)
    kept = _sorted_annotations(annotations, output)
    annotating = {*signature.annotation_properties, *kept.values} - {
        p.name for p in ontology.declared
    }
    sources = [Document(d.name, d.path, text=d.text) for d in documents]
    ontology = replace(
        ontology,
        annotation_properties=frozenset(Predicate(name, 2) for name in annotating),
        iris=frozenset(iris.key(iri) for document in documents for iri in document.iris),
        tests=tests,
        object_properties=frozenset(Predicate(n, 2) for n in signature.declared["ObjectProperty"]),
        annotations=kept,
        prefixes=[(document.name, document.prefixes) for document in documents],
        triples=partial(_triples, sources, output.blank_names()),
        findings=profile.worst_first(account.findings.values()),
    )
    if ontology.implications and (ontology.tests or ontology.datatypes):
        from ndlgen.read.owl.derived import with_derived_values

        return with_derived_values(ontology)
    return ontology


def _triples(sources: list[Document], blanks: dict[tuple[str, str], str]) -> Iterator[Atom]:
    from ndlgen.read.owl.written import triples

    return triples(sources, blanks)


def _sorted_annotations(axioms: list[tuple[Compound, str]], output: Output) -> Annotations:
    values: dict[str, list[tuple[str, str | Constant]]] = {}
    below: dict[str, list[str]] = {}
    for (keyword, role, *rest), file in axioms:
        if keyword in ("Triple", "AnnotationAssertion"):
            subject, value = (
                output.blank(file, n) if type(n) is str and n.startswith("_:") else n for n in rest
            )
            values.setdefault(role, []).append((subject, value))
        elif keyword.startswith("Sub") and isinstance(rest[0], str):
            below.setdefault(rest[0], []).append(role)
    return Annotations(values, below)


class _Account:
    """Translates axioms, and keeps the ``findings`` on those that are in any doubt."""

    def __init__(
        self, axioms: list[Compound], signature: Signature, output: Output, beyond_ql: bool
    ) -> None:
        self.findings: dict[object, Finding] = {}
        self._signature, self._output, self._beyond_ql = signature, output, beyond_ql
        self._datatypes = Datatypes(axioms, signature)
        self.translator = self._translator(output, beyond_ql)

    def take(self, axiom: Compound) -> None:
        before = self._output.additions
        use, inside = self.translator.use(axiom), profile.in_profile(axiom, self._signature)
        if inside and use is Use.FULL:
            return
        origin = self._output.origin
        finding = Finding(origin.location, origin.axiom or "", use, inside)
        if use is not Use.FULL:
            has_more = not self._beyond_ql and self._has_more(
                axiom, self._output.additions - before
            )
            effects = tuple(Effects(self._signature, self._datatypes).of(axiom))
            finding = replace(finding, effects=effects, has_more=has_more)
        self.findings.setdefault(finding if axiom[0] == "Unread" else axiom, finding)

    def _has_more(self, axiom: Compound, additions: int) -> bool:
        trial = Output()
        trial.source = self._output.source
        with warnings.catch_warnings(action="ignore"), suppress(LimitError):
            return (
                self._translator(trial, True).use(axiom) is Use.FULL or trial.additions > additions
            )
        return False

    def _translator(self, output: Output, beyond_ql: bool) -> Statements:
        if not beyond_ql:
            return Statements(self._signature, self._datatypes, output)
        from ndlgen.read.owl.beyond import BeyondQL

        return BeyondQL(self._signature, self._datatypes, output)
