"""The sections of a UTDF file as rows found by record name, node and column."""

import csv
import io
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from engine.errors import GreenbandError

_SECTION = re.compile(r"\[\s*(\w+)\s*\]")
_KNOWN_SECTION = re.compile(r'(?im)^[ "]*\[\s*(network|nodes|links|lanes|timeplans|phases)\s*\]')
_HEADER = re.compile(r'(?im)^[ "]*(?:RECORDNAME|INTID)[ "]*([,;\t])')
_KEYS = {"RECORDNAME", "INTID"}
_RESPELT = re.compile(r"\d+(\.0+|(\.\d+)?[eE]\+?\d\d?)")
_GROUPED_THOUSANDS = re.compile(r"-?\d{1,3}(,\d{3})+(\.\d+)?")


class Row(NamedTuple):
    label: str
    line: int
    cells: dict[str, str]  # only those that are filled
    decimal_comma: bool

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str) -> float | None:
        """A cell's value. A leading `*` only marks what the Synchro user typed over."""
        text = self.text(column).lstrip("*")
        if not text:
            return None
        if self.decimal_comma and "." not in text:
            text = text.replace(",", ".")
        elif not self.decimal_comma and _GROUPED_THOUSANDS.fullmatch(text):
            text = text.replace(",", "")
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise self.error(column, f"must be a number, not '{self.text(column)[:40]}'")

    def whole(self, column: str) -> int | None:
        value = self.number(column)
        if value is not None and not value.is_integer():
            raise self.error(column, f"must be a whole number, not '{self.text(column)}'")
        return None if value is None else int(value)

    def error(self, column: str, cause: str) -> GreenbandError:
        return GreenbandError(cause, line=self.line or None, field=f"{self.label} {column}".strip())


_ABSENT = Row("", 0, {}, False)


class Records(dict[str, Row]):
    """One node's rows in one section, by record name in lower case."""

    def row(self, name: str) -> Row:
        return self.get(name.lower(), _ABSENT)


def has_sections(text: str) -> bool:
    return _KNOWN_SECTION.search(text) is not None


class Tables:
    def __init__(self, text: str) -> None:
        if not has_sections(text):
            raise GreenbandError(
                "is not a Synchro UTDF file: it has no section such as [Links] or [Timeplans]"
            )
        header = _HEADER.search(text)
        self._delimiter = header[1] if header else ","
        self._sections: dict[str, dict[str, Records]] = {}
        self._read(text)

    def has(self, section: str) -> bool:
        return bool(self._sections.get(section))

    def nodes(self, section: str) -> list[str]:
        return list(self._sections.get(section, ()))

    def records(self, section: str, node: str = "") -> Records:
        return self._sections.get(section, {}).get(node) or Records()

    def _rows(self, text: str) -> Iterator[tuple[int, str, list[str]]]:
        """Each row that is not blank: its line, its first filled cell, and all its cells."""
        reader = csv.reader(io.StringIO(text), delimiter=self._delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                if first := next(filter(str.strip, cells), None):
                    yield reader.line_num, first.strip(), cells
        except csv.Error as error:
            raise GreenbandError(f"is not valid CSV: {error}", line=reader.line_num) from None

    def _read(self, text: str) -> None:
        section: dict[str, Records] = defaultdict(Records)
        title, columns = "", None
        for line, first, cells in self._rows(text):
            if match := _SECTION.fullmatch(first):
                # A section may come twice, as when offsets follow the phases. The later row wins.
                section = self._sections.setdefault(match[1].lower(), defaultdict(Records))
                title, columns = f"[{match[1]}]", None
            elif first.upper() in _KEYS or (not columns and _KEYS & {c.upper() for c in cells}):
                columns = [cell.strip().upper() for cell in cells]
            elif columns is not None and not first.lower().startswith("detect"):
                pairs = zip(columns, cells, strict=False)
                filled = {
                    column: value for column, cell in pairs if cell and (value := cell.strip())
                }
                record, node = filled.pop("RECORDNAME", ""), node_id(filled.pop("INTID", ""))
                if not node and filled and "INTID" in columns:
                    raise GreenbandError("has values but no INTID", line=line, field=title)
                label = f"{title} {record}, node {node}," if node else f"{title} {record}"
                section[node][record.lower()] = Row(label, line, filled, self._delimiter == ";")


def node_id(text: str) -> str:
    """A spreadsheet may have written 21 as 21.0 or 2.1E+01."""
    text = text.strip()
    return f"{float(text):.15g}" if _RESPELT.fullmatch(text) else text
