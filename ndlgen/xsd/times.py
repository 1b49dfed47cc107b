"""The values of XSD's dates, times and durations, exactly and for any year."""

import re
from fractions import Fraction
from typing import NamedTuple

_YEAR = r"(?P<year>-?(?:[0-9]{4}|[1-9][0-9]{4,17}))"
_MONTH = r"(?P<month>0[1-9]|1[0-2])"
_DAY = r"(?P<day>0[1-9]|[12][0-9]|3[01])"
_TIME = (
    r"(?P<time>(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:\.[0-9]{1,99})?|24:00:00(?:\.0{1,99})?)"
)
_ZONE = r"(?P<zone>Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_COUNT = "[0-9]{1,99}"

FORMS = {
    "dateTime": f"{_YEAR}-{_MONTH}-{_DAY}T{_TIME}{_ZONE}",
    "date": f"{_YEAR}-{_MONTH}-{_DAY}{_ZONE}",
    "time": f"{_TIME}{_ZONE}",
    "gYear": f"{_YEAR}{_ZONE}",
    "gYearMonth": f"{_YEAR}-{_MONTH}{_ZONE}",
    "gMonth": f"--{_MONTH}{_ZONE}",
    "gMonthDay": f"--{_MONTH}-{_DAY}{_ZONE}",
    "gDay": f"---{_DAY}{_ZONE}",
}
DURATION = (
    rf"(-)?P(?=.)(?:({_COUNT})Y)?(?:({_COUNT})M)?(?:({_COUNT})D)?"
    rf"(?:T(?=.)(?:({_COUNT})H)?(?:({_COUNT})M)?(?:({_COUNT}(?:\.{_COUNT})?)S)?)?"
)
USUAL_DAY = (
    "(?:[0-9]{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)"
    "|(?:0[13578]|1[02])-31)"
    "|(?:[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)-02-29)"
)
USUAL_TIME = "T(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?:[.][0-9]{1,18})?"
ZONE = "(?:Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
UNUSUAL = "(?:-[0-9]{4,}|[0-9]{5,}|0000)-[0-9]{2}-[0-9]{2}.*|.{10}T(?:24:00:00|.{8}[.][0-9]{19}).*"
"""Engines are given patterns for the usual dates and times, and stop at the others."""
_DAY_SECONDS = 86_400


class Instant(NamedTuple):
    """Where something starts, in seconds from 1970. One without a zone never equals one with."""

    seconds: int | Fraction
    zoned: bool


class Duration(NamedTuple):
    months: int
    seconds: int | Fraction


def instant(found: re.Match[str]) -> Instant | None:
    """The value of a match of one of the `FORMS`, unless the month has no such day."""
    fields = found.groupdict()
    year, month = int(fields.get("year") or 1972), int(fields.get("month") or 1)
    days = _days_before(year, month) + int(fields.get("day") or 1) - 1
    if days >= _days_before(year + month // 12, month % 12 + 1):
        return None
    seconds: int | Fraction = 0
    if time := fields.get("time"):
        seconds = 3600 * int(time[:2]) + 60 * int(time[3:5]) + _seconds(time[6:])
        if "day" not in fields:
            seconds %= _DAY_SECONDS
    if (zone := fields["zone"]) and zone != "Z":
        seconds -= int(zone[0] + "60") * (60 * int(zone[1:3]) + int(zone[4:]))
    return Instant(days * _DAY_SECONDS + seconds, bool(zone))


def duration(found: re.Match[str]) -> Duration:
    years, months, days, hours, minutes = (int(count or 0) for count in found.groups()[1:6])
    seconds = ((days * 24 + hours) * 60 + minutes) * 60 + _seconds(found[7] or "0")
    sign = -1 if found[1] else 1
    return Duration(sign * (12 * years + months), sign * seconds)


def _seconds(text: str) -> int | Fraction:
    return Fraction(text) if "." in text else int(text)


def _days_before(year: int, month: int) -> int:
    """From 1970 to the start of a month. Years that start in March have their leap day last."""
    year, month = divmod(12 * year + month - 3, 12)
    return 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 - 719_468
