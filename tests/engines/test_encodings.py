"""A PostgreSQL database gives the same answers whatever its encoding is."""

import pytest

import ndlgen
from ndlgen import RunOptions
from tests.engines.mapped import VALUES, answers, mapping
from tests.support import TURTLE, rq

psycopg = pytest.importorskip("psycopg")

WORDS = {
    "LATIN1": ["z", "éa", "ÿ"],
    "WIN1252": ["z", "éa", "€"],
    "KOI8R": ["z", "вa", "ц"],
    "SQL_ASCII": ["z", "řa", "猫"],
}
"""In the order of their code points."""


@pytest.fixture(scope="module", params=WORDS)
def server(request, postgres_url):
    """The address of a database, and the words in its table."""
    address, words = f"{postgres_url}?dbname=encoded", WORDS[request.param]
    with psycopg.connect(postgres_url, autocommit=True) as administrator:
        administrator.execute(
            f"CREATE DATABASE encoded TEMPLATE template0 ENCODING '{request.param}' LOCALE 'C'"
        )
        with psycopg.connect(address, client_encoding="utf8") as connection:
            connection.execute("CREATE TABLE t (id int, v text)")
            connection.cursor().executemany("INSERT INTO t VALUES (%s, %s)", enumerate(words))
        yield address, words
        administrator.execute("DROP DATABASE encoded (FORCE)")


def column(server, folder, query, source="t"):
    return [value for (value,) in answers(query, mapping(folder, source), connect=server[0])]


def test_answers_are_in_order(server, tmp_path):
    assert column(server, tmp_path, "SELECT ?v { ?x :p ?v }") == server[1]


def test_the_callers_connection_may_have_the_servers_encoding(server, tmp_path):
    with psycopg.connect(server[0], autocommit=True) as session:
        before = session.info.encoding
        found = answers(VALUES, mapping(tmp_path, "t"), session=session)
        assert [value for _, value in found] == server[1]
        assert session.info.encoding == before


@pytest.mark.falls_back
def test_texts_compare_by_code_points(server, tmp_path):
    _, (_, middle, last) = server
    assert column(server, tmp_path, f'SELECT ?v {{ ?x :p ?v FILTER(?v > "{middle}") }}') == [last]
    assert column(server, tmp_path, "SELECT (MAX(?v) AS ?m) { ?x :p ?v }") == [last]


@pytest.mark.falls_back
def test_characters_are_counted(server, tmp_path):
    query = "SELECT (SUBSTR(?v, 2) AS ?rest) { ?x :p ?v FILTER(STRLEN(?v) = 2) }"
    assert column(server, tmp_path, query) == ["a"]


@pytest.mark.falls_back
@pytest.mark.parametrize(
    "test", ['REGEX(?v, "^zé?$")', 'REGEX(?v, "^[KZ]$", "i")', r'REGEX(?v, "^\\D$")']
)
def test_a_pattern_may_have_characters_that_the_server_lacks(server, test):
    facts = ndlgen.loads(TURTLE + ':a :p "z" . :b :p "zz" .')
    query, options = rq(f"SELECT ?v {{ ?x :p ?v FILTER {test} }}"), RunOptions(connect=server[0])
    assert list(facts.run(query, engine="postgres", options=options)) == [("z",)]


def test_iris_keep_their_letters(server, tmp_path):
    found = column(server, tmp_path, "SELECT ?x { ?x :p ?v }", "SELECT v || ' ' AS id, v FROM t")
    assert found == [f"urn:x:{word}%20" for word in server[1]]


@pytest.mark.falls_back
def test_a_constant_that_the_server_cannot_hold_matches_nothing(server, tmp_path):
    query = 'SELECT ?x { { ?x :p "😀" } UNION { ?x :p "z" } }'
    assert column(server, tmp_path, query) == ["urn:x:0"]
