"""Cells and columns, and reading what people type or paste into them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from engine.errors import GreenbandError
from engine.model import Corridor
from engine.numbers import short

Row = TypeVar("Row")
Key = TypeVar("Key")

YES, NO = "yes", "no"

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DECIMAL_COMMA = re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+")
_PLAIN = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPACED = re.compile(r"(?<=\d)[ \xa0\u202f'](?=\d{3}(?!\d))")


class Cell(NamedTuple):
    text: str
    is_editable: bool = True
    choices: tuple[str, ...] = ()
    is_inherited: bool = False  # from the plan, and shown fainter
    is_result: bool = False  # not editable, yet what the table is for


NOT_APPLICABLE = Cell("–", is_editable=False)


@dataclass(frozen=True)
class Typed:
    """A cell's new text. `decimal_comma` says how the user's system writes numbers."""

    text: str
    decimal_comma: bool = False

    def optional(self, unit: str = "") -> float | None:
        return self.number(unit) if self.text.strip() else None

    def number(self, unit: str = "") -> float:
        text = self.text.strip().lower().replace("−", "-").removesuffix(unit).strip()
        text = _SPACED.sub("", text)
        if self.decimal_comma and _EITHER_WAY.fullmatch(text):
            raise GreenbandError(f"'{text}' can be read two ways; write it with no thousands mark")
        if _GROUPED.fullmatch(text):
            text = text.replace(",", "")
        elif _DECIMAL_COMMA.fullmatch(text):
            text = text.replace(".", "").replace(",", ".")
        if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
            wanted = f"a number in {unit}" if unit else "a number"
            raise GreenbandError(f"must be {wanted}, not '{self.text.strip()[:40]}'")
        return float(text)

    def whole(self) -> int:
        if not (value := self.number()).is_integer():
            raise GreenbandError(f"must be a whole number, not '{self.text.strip()}'")
        return int(value)

    def phases(self) -> tuple[int, ...]:
        words = self.text.replace(",", " ").replace("+", " ").split()
        return tuple(dict.fromkeys(Typed(word).whole() for word in words))

    def is_yes(self) -> bool:
        word = self.text.strip().lower()
        if word not in (YES, "y", "true", "x", "1", NO, "n", "false", "0", ""):
            raise GreenbandError(f"must be yes or no, not '{word[:40]}'")
        return word in (YES, "y", "true", "x", "1")


@dataclass(frozen=True)
class Column(Generic[Row, Key]):
    title: str  # {length} and {speed} stand for the corridor's units
    tip: str
    cell: Callable[[Row], Cell]
    edit: Callable[[Corridor, str, Key, Typed], Corridor] | None = None
    aliases: Sequence[str] = ()  # other headers that people give it
    is_text: bool = False
    is_switch: bool = False

    def header(self, corridor: Corridor) -> str:
        units = corridor.units
        return self.title.format(length=units.length.symbol, speed=units.speed.symbol)

    @property
    def name(self) -> str:
        return " ".join(self.title.split("(")[0].split())


def number_cell(value: float | None) -> Cell:
    return Cell("" if value is None else short(value))


def result_column(
    title: str, tip: str, text: Callable[[Row], str], is_text: bool = False
) -> Column[Row, str]:
    return Column(
        title, tip, lambda row: Cell(text(row), is_editable=False, is_result=True), is_text=is_text
    )


def optional_text(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)
