"""REGEX and REPLACE mean what XPath says, in Python and in SQL."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ndlgen
from ndlgen.logic import Constant, Predicate
from ndlgen.logic.terms import literal
from ndlgen.sparql.regex import plain
from ndlgen.sparql.regex.matching import compiled
from ndlgen.sparql.regex.syntax import PatternError
from tests.engines.fixtures import on
from tests.pipeline.support import ask

# A pattern, its flags, the texts in which it finds a match, and those in which it finds none.
MATCHES = [
    ("^a.c$", "", ["abc", "a𝄞c", "a\x85c"], ["a\nc", "a\rc", "abc\n"]),
    ("^a.c$", "s", ["a\nc", "a\rc"], ["abc\n"]),
    ("^b$", "m", ["a\nb", "b\n", "a\nb\nc"], ["a\rb", "ab"]),
    ("^$", "m", ["", "a\n\n", "\na"], ["a\n"]),
    ("\n$", "m", ["a\n\n"], ["a\n"]),
    (r"^\w$", "", ["a", "é", "$", "+", "7", "\u0301"], ["_", "-", " ", "\n"]),
    (r"^\W$", "", ["_", "-", " ", "\x01"], ["$", "a"]),
    (r"^\s$", "", [" ", "\t", "\r"], ["\f", "\v", "\xa0"]),
    (r"^\d$", "", ["7", "٣"], ["²", "a"]),
    (r"^[\D\s]$", "", ["a", " "], ["7"]),
    (r"^[^\S\t]$", "", [" "], ["\t", "a"]),
    (r"^\i\c*$", "", ["a:b-1", "_é·"], ["1a", "a b", "-"]),
    (r"^\I\C$", "", ["1 "], ["a ", "11"]),
    ("^[a-z-[aeiou]]$", "", ["b"], ["a", "-", "["]),
    ("^[a-z-[b-y-[m]]]$", "", ["a", "m"], ["b"]),
    ("^[^a-c-[x]]$", "", ["d"], ["a", "x"]),
    (r"^[\w-[\d]]$", "", ["a"], ["1"]),
    (r"^[\w-.]$", "", ["a", "-", "."], [","]),
    ("^[-a^][a-]$", "", ["--", "^a"], ["bb"]),
    ("^[a&&b~~||]$", "", ["a", "&", "~", "|"], ["c"]),
    ("^[:a:]$", "", [":", "a"], ["b"]),
    (r"^(ab)\1$", "", ["abab"], ["ab", "abAB"]),
    (r"^(ab)\1$", "i", ["abAB"], ["ab"]),
    (r"^(a)?b\1$", "", ["b", "aba"], ["ab"]),
    (r"^(?:x)(a)\10$", "", ["xaa0"], ["xaa"]),
    (r"^(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)\10$", "", ["abcdefghijj"], ["abcdefghija0"]),
    (r"^\p{IsBasicLatin}\P{IsBasicLatin}$", "", ["aé"], ["éé", "aa"]),
    (r"^\p{IsGreek}\p{IsLatin-1Supplement}\p{IsPrivateUse}$", "", ["λé\ue000"], ["ἀé\ue000"]),
    (r"^[\p{Lu}b]$", "i", ["A", "b", "B"], ["a"]),
    ("^[A-Z]$", "i", ["q", "\u212a"], ["é"]),
    ("^[^Q]$", "i", ["a"], ["q", "Q"]),
    ("^[A-Z-[IO]]$", "i", ["a"], ["i", "O"]),
    ("^éß$", "i", ["Éß", "éẞ"], ["éss"]),
    ("^a b #c$", "x", ["ab#c"], ["a b", "ab"]),
    (r"^a[ ]b\ s{1, 2}$", "x", ["a b "], ["ab "]),
    (r"a.\d (", "qx", [r"a.\d ("], ["ab7 (", r"a.\d("]),
    ("A.", "qi", ["a."], ["ab"]),
    ("^a{2}b{1,}?c{0,1}$", "", ["aab", "aabbc"], ["ab", "aabcc"]),
    ("^*a$?", "", ["bab"], ["b"]),
    (r"^a\/\.\$$", "", ["a/.$"], ["a/b$"]),
    (r"^\\p$", "", [r"\p"], ["p"]),
    ("^(a|)()$", "", ["", "a"], ["b"]),
]


@pytest.mark.parametrize(("pattern", "flags", "hits", "misses"), MATCHES, ids=range(len(MATCHES)))
def test_what_a_pattern_finds(pattern, flags, hits, misses):
    assert list(filter(compiled(pattern, flags).finds, hits + misses)) == hits


@pytest.mark.parametrize(
    "pattern",
    [
        *(
            "(",
            ")",
            "[",
            "]",
            "[]",
            "[^]",
            "a{",
            "a}",
            "a{,2}",
            "a{2,1}",
            "*",
            "a**",
            "a*+",
            "(|*)",
        ),
        *("(?i)a", "(?=a)", "(?P<n>a)", r"\b", r"\A", r"\x41", r"\u0041", r"\0", r"\<", "\\"),
        *(r"\1", r"(a\1)", r"\1(a)", r"[\1]", "[z-a]", r"[a-\d]", "[+--]", "[[:alpha:]]"),
        *("[a-[b]c]", r"\pL", r"\p{Greek}", r"\p{IsNoSuchBlock}", "(a{1000}){1000}"),
        "(" * 60 + ")" * 60,
    ],
)
def test_what_xpath_lacks_is_refused(pattern):
    assert plain(pattern, "") is None
    with pytest.raises(PatternError):
        compiled(pattern, "")


@pytest.mark.parametrize(
    ("pattern", "flags", "replacement", "expected"),
    [
        ("(a)(b)", "", "$1_$2x", "a_bxca_bx"),
        ("(a)|(c)", "", "[$1$2$0]", "[aa]b[cc][aa]b"),
        ("(c)", "", "$2$9", "abab"),
        ("(c)", "", "$10$01$23", "abc0c3ab"),
        ("c()()()()()()()()(a)(b)", "", "$10$11$100", "abb1b0"),
        ("c", "", r"\$1\\", "ab$1\\ab"),
        ("C", "qi", "$0\\", "ab$0\\ab"),
        ("a.*?b", "", "-", "-c-"),
        ("^a", "", "", "bcab"),
    ],
)
def test_replacements(pattern, flags, replacement, expected):
    assert compiled(pattern, flags).replaced("abcab", replacement) == expected


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        ("REPLACE('ab', 'x*', '-')", "matches the empty string"),
        ("REPLACE('ab', 'a', '$')", "needs a backslash"),
        ("REPLACE('ab', 'x', '${1}')", "needs a backslash"),
        (r"REPLACE('ab', 'a', '\\n')", "needs a backslash"),
        ("REGEX('ab', 'a', 'g')", "none of the flags"),
        (r"REGEX('ab', '\\bab')", r"XPath has no '\b'"),
    ],
)
def test_an_error_leaves_no_value_and_says_why(call, cause):
    with pytest.warns(ndlgen.NdlgenWarning, match=re.escape(cause)):
        rows = list(ndlgen.loads("a(b).").run(f"SELECT ({call} AS ?r) {{ ?x a <a> }}"))
    assert rows == [(None,)]


def test_only_the_text_may_have_a_language_and_it_keeps_that():
    calls = ["REPLACE('ab'@en, 'b', 'c')", "REGEX('a', 'a'@en)", "REGEX(1, '1')", "REGEX(?x, 'a')"]
    selected = " ".join(f"({call} AS ?r{n})" for n, call in enumerate(calls))
    assert ask(":a a :A .", f"SELECT {selected} {{ ?x a :A }}") == ["ac@en - - -"]


@given(st.text(r"ab1()[]{}|*+?^$\-,.:wpd ", max_size=9), st.sampled_from(["", "x", "im", "q"]))
@settings(max_examples=300, derandomize=True)
def test_any_pattern_is_refused_or_means_the_same_in_both_writings(pattern, flags):
    written = plain(pattern, flags)
    try:
        matcher = compiled(pattern, flags)
    except PatternError:
        assert written is None
        return
    for text in ["", "a", "ab", "B1", "a-b", "[^]", pattern] if written else ():
        assert matcher.finds(text) == bool(re.search(written.pattern, text, re.DOTALL))


@on("duckdb", "postgres")
def test_sql_finds_the_same_matches(runner):
    portable = [(row, written) for row in MATCHES if (written := plain(*row[:2]))]
    assert len(portable) > len(MATCHES) / 2
    reasoner = ndlgen.loads("r(X) :- v(X, Y).")
    for (pattern, flags, hits, misses), written in portable:
        texts = [text for text in hits + misses if text.isascii() or not written.needs_ascii]
        facts = [Predicate("v", 2)(Constant(str(n)), literal(t)) for n, t in enumerate(texts)]
        query = f"SELECT ?x {{ ?x <v> ?t FILTER(REGEX(?t, {pattern!r}, {flags!r})) }}"
        rewriting = reasoner.rewrite(query)
        text, data = rewriting.emit("sql", dialect=runner.name), ndlgen.Dataset.of(facts)
        rows = runner.engine.run_alone(text, rewriting.program, data, runner.options)
        assert {texts[int(n)] for (n,) in rows} == set(hits) & set(texts), pattern
