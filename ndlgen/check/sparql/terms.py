"""The values that generated data and queries are made of."""

from ndlgen.logic import Constant
from ndlgen.logic.terms import literal
from ndlgen.xsd.literals import XSD

NAMESPACE = "urn:x:"
INDIVIDUALS = [Constant(NAMESPACE + name) for name in "abcd"]


def typed(**by_datatype: str) -> list[Constant]:
    pairs = ((datatype, text) for datatype, texts in by_datatype.items() for text in texts.split())
    return [literal(text, XSD + datatype) for datatype, text in pairs]


def plain(*texts: str) -> list[Constant]:
    return list(map(literal, texts))


STANDARD = {
    "numbers": typed(integer="0 1 2 -3 7 10", decimal="0.5 -2.25 9.75", double="1.5 -4"),
    "strings": plain("", "a", "ab", "B", "a b", "10", "9", "é", "urn:x:a"),
    "times": typed(dateTime="2020-01-01T00:00:00Z 2019-12-31T23:00:00-05:00 2020-01-03T06:00:00"),
}
"""Each value has the one spelling that pyoxigraph gives it, and nothing is left to choice."""
AWKWARD = {
    "numbers": [
        *typed(integer="0 1 2 -3 7 10 +07 three 9007199254740993 9007199254740992"),
        *typed(
            decimal="0.1 0.5 -2.25 2.0 .5 3. 1234567.000001", int="5 99999999999", byte="-128 128"
        ),
        *typed(double="1.5 1e0 -4 0.1 -0 NaN INF", float="0.1 2.5", positiveInteger="0 4"),
    ],
    "exact": typed(integer="0 1 2 -3 7 10 100 2147483648", decimal="0.1 0.5 -2.25 99.999 0.003"),
    "long": typed(
        integer=f"1 {'9' * 40} {'9' * 39}8", decimal=f"0.{'3' * 25} 0.333333333333333333"
    ),
    "strings": [
        *plain(
            "",
            "a",
            "ab",
            "B",
            "a b",
            "a\nb",
            "%",
            "_",
            "a'b",
            'a"b',
            "a\\b",
            "é",
            "ß",
            "𝄞",
            "\uffee",
        ),
        *plain("urn:x:a", "_:b", '"a"@en', "<urn:x:a>", "NULL"),
        *(literal(text, language=tag) for text in ("a", "ab", "") for tag in ("en", "en-gb", "fr")),
    ],
    "cells": plain(
        *("7", "007", "10", "9", "-1.5", "1e1", ".5", "true", "False", "0", "1", "x", "", "INF"),
        *("2020-01-01", "2020-02-30", "2020-01-01 06:00:00+01", "2020-01-01T05:00:00Z"),
    ),
    "times": [
        *typed(dateTime="2020-01-01T00:00:00Z 2019-12-31T19:00:00-05:00 2020-01-01T14:00:00"),
        *typed(dateTime="2020-01-01T14:00:00.001 2020-02-29T23:59:59.5+14:00 2021-02-29T00:00:00"),
        *typed(date="2020-01-01 2020-01-02Z 1969-12-31-05:00 2020-13-01"),
        *typed(dateTimeStamp="1999-12-31T23:59:59Z"),
    ],
    "others": [
        *typed(boolean="true false 1 maybe", anyURI="urn:x:a", gYear="2020", duration="P1D"),
        *typed(dateTime="2019-12-31T24:00:00Z", token="a"),
        *(literal(text, "urn:x:type") for text in "ab"),
        *INDIVIDUALS[:2],
    ],
}
