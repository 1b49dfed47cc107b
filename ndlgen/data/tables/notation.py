"""Numbers, dates and truth values as people write them, respelt as XSD does.

Only a column that has been given a datatype is respelt. Each cell has a value under some of the
possible *readings*, such as "the decimal mark is a comma" or "the day comes first". A column is
taken to be written in one way, so a cell that allows only one reading settles the others:

>>> dates = notation_of(XSD + "date", DataOptions(), ",")
>>> dates.respelling(["02.11.2019", "14.03.2021"])
{'02.11.2019': '2019-11-02', '14.03.2021': '2021-03-14'}
>>> print(dates.respelling(["02/11/2019"]).problem)
could be 2019-02-11 or 2019-11-02
"""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from ndlgen.data.options import SPREADSHEET_EPOCHS, DataOptions
from ndlgen.xsd.literals import DECIMAL, XSD
from ndlgen.xsd.values import INTEGER_BOUNDS, family_of

Readings: TypeAlias = dict[str, str]
"""A cell's spelling in XSD, by the name of each reading under which it has one."""


class Unsettled(NamedTuple):
    """A cell whose meaning only the user can tell."""

    cell: str
    problem: str
    hint: str


class CellNotation(ABC):
    """How the values of one datatype may be written. Its patterns suit both Python and DuckDB."""

    plain: str
    """The cells that are already as they should be."""
    doubtful = ""
    """Those of the plain cells that have a second reading."""
    telling = "[0-9\N{FULLWIDTH DIGIT ZERO}-\N{FULLWIDTH DIGIT NINE}]"
    """A cell without this has no reading at all."""
    chosen: str | None = None
    """The reading that the user has asked for."""
    hint = ""

    @abstractmethod
    def readings(self, cell: str) -> Readings: ...

    def is_doubtful_after(self, sample: Iterable[str]) -> bool:
        """Whether a column of plain cells that starts with these may still need a decision."""
        return False

    def respelling(self, cells: Collection[str]) -> dict[str, str] | Unsettled:
        """What to put in the place of some of a column's distinct cells."""
        found = {cell: self.readings(cell) for cell in cells}
        if unread := self._unread(found):
            return unread
        found = {cell: readings for cell, readings in found.items() if readings}
        is_plain = re.compile(self.plain).fullmatch
        if all(map(is_plain, found)) and not self.is_doubtful_after(found):
            return {}
        possible = self._possible(found.values())
        changes = {}
        for cell, readings in found.items():
            first, *others = sorted({readings[name] for name in possible or readings})
            if others:
                return self._unsettled(cell, found)
            if first != cell:
                changes[cell] = first
        return changes

    def _possible(self, found: Collection[Readings]) -> set[str]:
        """The readings that suit every cell, and the user."""
        common = set.intersection(*map(set, found)) if found else set()
        return common & {self.chosen} if self.chosen else common

    def _unread(self, found: Mapping[str, Readings]) -> Unsettled | None:
        """A reason to refuse a column for its cells that have no reading. Otherwise they stay."""
        return None

    def _unsettled(self, cell: str, found: Mapping[str, Readings]) -> Unsettled:
        problem = "could be " + " or ".join(sorted(set(found[cell].values())))
        if self.chosen:
            odd = next(other for other, readings in found.items() if self.chosen not in readings)
            problem += f", as {odd!r} in its column is not written as the flag says"
        elif not set.intersection(*map(set, found.values())):
            return Unsettled(cell, f"{problem}, as its column is written in both ways", _ONE_WAY)
        return Unsettled(cell, problem, self.hint)


_ONE_WAY = "write all the cells of a column in the same way"
_CURRENCIES = "$€£¥₹"
_SIGNED = re.compile(
    rf"([-+(]?)[{_CURRENCIES}]? ?(-?)([0-9.,' ]*[0-9])([eE][+-]?[0-9]{{1,3}})?"
    rf" ?[{_CURRENCIES}]?(\)?)"
)
_LOOKALIKES = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")
# In India, all groups but the last have two digits.
_GROUPS = "(?:(?:[0-9]{3}(?P=gap))*|(?:[0-9]{2}(?P=gap))+)[0-9]{3}"
_DIGITS = {
    mark: re.compile(
        f"([0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[{other}' ]){_GROUPS})(?:[{mark}](?P<fraction>[0-9]+))?"
    )
    for mark, other in [(".", ","), (",", ".")]
}


class _Numbers(CellNotation):
    """The readings are named by their decimal marks."""

    doubtful = r"[+-]?[1-9][0-9]{0,2}[.][0-9]{3}"
    hint = "say which with --decimal-mark point or --decimal-mark comma"

    def __init__(self, datatype: str, options: DataOptions, delimiter: str) -> None:
        self._is_whole = datatype.removeprefix(XSD) in INTEGER_BOUNDS
        self._is_exact = family_of(datatype) == "number"
        self.plain = "[+-]?[0-9]+" if self._is_whole else DECIMAL
        self.plain += "" if self._is_exact else "(?:[eE][+-]?[0-9]+)?"
        self.chosen = options.decimal_mark
        self._usual = self.chosen or ("," if delimiter == ";" else ".")
        """Spreadsheets put semicolons between cells where the decimal mark is a comma."""

    def readings(self, cell: str) -> Readings:
        signed = _SIGNED.fullmatch(_in_ascii(cell).translate(_LOOKALIKES))
        if not signed:
            return {}
        opening, minus, digits, exponent, closing = signed.groups("")
        if (opening == "(") != bool(closing) or (opening and minus):
            return {}
        sign = minus or opening.replace("(", "-")  # As accountants write a loss.
        found = {mark: pattern.fullmatch(digits) for mark, pattern in _DIGITS.items()}
        return {
            mark: self._spelt(sign + re.sub("[^0-9]", "", parts[1]), parts["fraction"], exponent)
            for mark, parts in found.items()
            if parts
        }

    def is_doubtful_after(self, sample: Iterable[str]) -> bool:
        return self._usual == "," and not any(self.readings(c).keys() == {"."} for c in sample)

    def _spelt(self, whole: str, fraction: str | None, exponent: str) -> str:
        text = f"{whole}.{fraction}{exponent}" if fraction else whole + exponent
        text = f"{Decimal(text):f}" if exponent and self._is_exact else text
        return re.sub(r"(?<=[0-9])[.]0+\Z", "", text) if self._is_whole else text

    def _possible(self, found: Collection[Readings]) -> set[str]:
        possible = super()._possible(found)
        whole = {mark for mark in possible if not any("." in each[mark] for each in found)}
        return whole if self._is_whole and whole == {self._usual} else possible

    def _unread(self, found: Mapping[str, Readings]) -> Unsettled | None:
        """A currency's sign is dropped, which is harmless only if there is no other."""
        priced = {sign: cell for cell in found for sign in _CURRENCIES if sign in cell}
        if len(priced) < 2:
            return None
        first, second, *_ = priced.values()
        hint = "put the currency in a column of its own"
        return Unsettled(second, f"is in another currency than {first!r}", hint)


_DAY_FIRST, _MONTH_FIRST, _AS_GIVEN = "day first", "month first", "as given"
_ISO_DAY = "-?[0-9]{4,}-[0-9]{2}-[0-9]{2}"
_LIKE_A_DAY = re.compile(r"[0-9]{5}|(?=.*[0-9])\w+\W+\w+\W+\w|[0-9]+\D+[0-9]+\D+[0-9]")
_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name: str(number)
    for number, month in enumerate(_MONTHS.split(), 1)
    for name in (month, month[:3], month[:4])
}
_WITH_CLOCK = re.compile(
    r"(.+?)(?:,?[ t]([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]{1,6}))?)? ?([ap]m)?)?"
)
_THREE_FIELDS = re.compile(
    r"(\w+?)(?:st|nd|rd|th)?[-/., ]{1,2}(\w+?)(?:st|nd|rd|th)?[-/., ]{1,2}(\w+)"
)


class _Dates(CellNotation):
    """The readings differ in whether the day or the month comes first."""

    hint = "say how dates are written with --date-format, such as %d/%m/%Y or %m/%d/%Y"

    def __init__(self, datatype: str, options: DataOptions) -> None:
        self._has_clock = family_of(datatype) == "dateTime"
        self._format = form = options.date_format or ""
        clock = "[T ][0-9]{2}:[0-9]{2}:[0-9].*" if self._has_clock else "(?:[Z+-].*)?"
        self.plain = "" if "%Y-%d" in form else _ISO_DAY + clock
        if order := re.match(r"[^%]*%([dm])[^%]*%[dm]", form):
            self.chosen = _DAY_FIRST if order[1] == "d" else _MONTH_FIRST
        elif form:
            self.chosen = _AS_GIVEN

    def readings(self, cell: str) -> Readings:
        if re.fullmatch(self.plain, cell):
            return {}
        moments = _moments(_in_ascii(cell).lower())
        if self.chosen and (given := self._as_given(cell)):
            moments[self.chosen] = given
        if self._has_clock:
            return {name: moment.isoformat() for name, moment in moments.items()}
        days = {name: m for name, m in moments.items() if m.time() == datetime.min.time()}
        return {name: moment.date().isoformat() for name, moment in days.items()}

    def _as_given(self, cell: str) -> datetime | None:
        with suppress(ValueError, OverflowError):
            if self._format not in SPREADSHEET_EPOCHS:
                return datetime.strptime(cell, self._format)
            seconds = round(float(cell.replace(",", ".")) * 86_400)
            return datetime(*SPREADSHEET_EPOCHS[self._format]) + timedelta(seconds=seconds)
        return None

    def _unread(self, found: Mapping[str, Readings]) -> Unsettled | None:
        """One such cell is a slip. If most are, they are in a form that we do not know."""
        unread = [
            cell
            for cell, readings in found.items()
            if not readings and _LIKE_A_DAY.match(cell) and not re.match(_ISO_DAY, cell)
        ]
        if 2 * len(unread) <= len(found):
            return None
        if re.fullmatch("[0-9]{5}(?:[.,][0-9]+)?", unread[0]):
            hint = "if it is a spreadsheet's count of days, pass --date-format excel or excel-1904"
        else:
            hint = "say how dates are written with --date-format, such as %d.%m.%y"
        return Unsettled(unread[0], "is not written as a date that has one meaning", hint)


def _moments(text: str) -> dict[str, datetime]:
    """What some text means under each reading. A year must have four digits."""
    found = _WITH_CLOCK.fullmatch(text)
    if not found:
        return {}
    day, hour, minute, second, fraction, half = found.groups("")
    hours = int(hour or 0)
    if half and hours <= 12:
        hours = hours % 12 + (12 if half == "pm" else 0)
    clock = hours, int(minute or 0), int(second or 0), int(fraction.ljust(6, "0"))
    moments: dict[str, datetime] = {}
    for names, (year, month, number) in _orders(day):
        with suppress(ValueError, OverflowError):
            moment = datetime(int(year), int(month), int(number), *clock)
            moments |= dict.fromkeys(names, moment) if len(year) == 4 else {}
    return moments


def _orders(day: str) -> list[tuple[tuple[str, ...], tuple[str, str, str]]]:
    """Each year, month and day that some text may give, with the readings under which it does."""
    every = _DAY_FIRST, _MONTH_FIRST, _AS_GIVEN
    if re.fullmatch("(?:1[89]|2[01])[0-9]{6}", day):
        return [(every, (day[:4], day[4:6], day[6:]))]
    if not (fields := _THREE_FIELDS.fullmatch(day)):
        return []
    first, second, third = fields.groups()
    if first in _MONTH_NUMBERS:
        return [(every, (third, _MONTH_NUMBERS[first], second))]
    if len(first) == 4:
        return [(every, (first, _MONTH_NUMBERS.get(second, second), third))]
    if second in _MONTH_NUMBERS:
        return [(every, (third, _MONTH_NUMBERS[second], first))]
    return [((_DAY_FIRST,), (third, second, first)), ((_MONTH_FIRST,), (third, first, second))]


_TRUTHS = {
    **dict.fromkeys(["true", "t", "yes", "y", "wahr", "vrai", "verdadero"], "true"),
    **dict.fromkeys(["false", "f", "no", "n", "falsch", "faux", "falso"], "false"),
}


class _Truths(CellNotation):
    plain = "(?i:true|false)|0|1"
    telling = f"^(?i:{'|'.join(_TRUTHS)})$"

    def readings(self, cell: str) -> Readings:
        return {"": _TRUTHS[cell.lower()]} if cell.lower() in _TRUTHS else {}


def notation_of(datatype: str, options: DataOptions, delimiter: str) -> CellNotation | None:
    """None if cells of this datatype are always taken as they stand."""
    family = family_of(datatype)
    if family in ("number", "double", "float"):
        return _Numbers(datatype, options, delimiter)
    if family in ("date", "dateTime"):
        return _Dates(datatype, options)
    return _Truths() if family == "boolean" else None


def _in_ascii(cell: str) -> str:
    """Full-width characters and the narrow or unbreakable spaces, as their ordinary twins."""
    if cell.isascii():
        return cell
    is_twin = re.compile("<(?:wide|noBreak|compat)> 00[2-7][0-9A-F]").fullmatch
    return "".join(
        unicodedata.normalize("NFKC", c) if is_twin(unicodedata.decomposition(c)) else c
        for c in cell
    )
