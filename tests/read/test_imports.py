"""Imports come from local files or are an error."""

import pytest

from ndlgen.errors import InputError, NdlgenWarning
from ndlgen.read import read_ontology
from tests.read.support import TURTLE, said
from tests.read.syntaxes import NS

B = "http://example.org/onto/b"


@pytest.fixture
def load(tmp_path):
    """Write some files, and read one that imports an IRI and says that A is below B."""

    def write_and_read(files, iri=B, **options):
        main = f"{TURTLE}<urn:main> a owl:Ontology ;\nowl:imports <{iri}> . :A rdfs:subClassOf :B ."
        for name, text in {"main.ttl": main, **files}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return said(read_ontology(tmp_path / "main.ttl", **options))

    return write_and_read


def other(header=f"<{B}>", axioms="SubClassOf(:B :C)"):
    return f"Prefix(:=<{NS}>) Ontology({header} {axioms})"


def catalog(entries):
    return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'


BOTH = "B(X) :- A(X). C(X) :- B(X)."


@pytest.mark.parametrize(
    "files",
    [
        {"b.owl": other()},
        {"b.ofn": other(header="")},
        {"any name.owl": other(), "broken.owl": "Ontology(b"},
        {"versioned.owl": other(f"<urn:series> <{B}>")},
        {"b.owl": other("<urn:unrelated>", "SubClassOf(:B :Z)"), "real.owl": other()},
        {"b.owl": other(f"<{B}> Import(<urn:main>)")},
        {
            "lib/my file.x": other("<urn:renamed>"),
            "catalog-v001.xml": catalog(
                f'<group xml:base="lib/"><uri name="{B}" uri="my%20file.x"/></group>'
            ),
        },
        {
            "lib/b": other(),
            "catalog-v001.xml": catalog(
                f'<rewriteURI uriStartString="{B[:-1]}" rewritePrefix="lib/"/>'
            ),
        },
    ],
    ids=["name", "anonymous", "iri", "version", "namesake", "cycle", "catalog", "rewrite"],
)
def test_an_import_is_found(load, files):
    assert load(files) == BOTH


def test_a_relative_import_names_a_file(load):
    assert load({"lib/x.ofn": other()}, iri="lib/x.ofn") == BOTH


def test_a_missing_import_names_its_iri_and_the_flag(load):
    with pytest.raises(InputError, match=rf"main.ttl:2: .*<{B}>.*\n.*--ignore-missing-imports"):
        load({})
    with pytest.warns(NdlgenWarning, match="answers may be incomplete"):
        assert load({}, ignore_missing_imports=True) == "B(X) :- A(X)."


def test_a_fault_in_an_imported_file_is_reported_there(load):
    with pytest.raises(InputError, match=r"b\.owl:1: SubClassOf"):
        load({"b.owl": other(axioms="SubClassOf(:B)")})


def test_declarations_reach_across_files_and_blank_nodes_do_not(load):
    files = {
        "b.owl": other(f"<{B}> Import(<urn:c>) Import(<urn:d>)", "ClassAssertion(:A _:n)"),
        "c.owl": other("<urn:c>", "ClassAssertion(:B _:n) Declaration(AnnotationProperty(:note))"),
        "d.ttl": f"{TURTLE}<urn:d> a owl:Ontology . :c :note :d .",
    }
    assert load(files) == 'B(X) :- A(X). A("_:o1"). B("_:o2").'
