"""The timing sheet and the diagram as files. Paper draws the same geometry as the screen."""

from engine.formats.sheet_csv import sheet_csv
from engine.model import Corridor
from engine.sheet import timing_sheet
from gui.printing.images import diagram_png, diagram_svg
from gui.printing.sheet_pdf import sheet_pdf


def exported(corridor: Corridor, plan: str | None, kind: str, paper: str | None) -> bytes:
    """`kind` is the file's ending."""
    sheet = timing_sheet(corridor, plan)
    if kind == ".pdf":
        return sheet_pdf(sheet, paper)
    return {".csv": sheet_csv, ".svg": diagram_svg, ".png": diagram_png}[kind](sheet)
