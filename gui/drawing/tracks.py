"""The paths of single cars over the diagram, and the boxes that say what they met."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from pyqtgraph.functions import arrayToQPath
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from gui.drawing.frame import Frame
from gui.drawing.text import Writer, text_width
from gui.drawing.theme import Theme, faded

_LINE = 17


def paint_track(
    painter: QPainter,
    frame: Frame,
    points: ArrayLike,
    colour: QColor,
    theme: Theme,
    period: float = 0.0,
) -> None:
    """Rows of time and position; NaN leaves a gap. With a `period` it repeats across the view."""
    times, places = np.asarray(points, float).T
    shifts = np.zeros(1)
    if period:
        shifts = frame.repeats(
            *(np.array([x]) for x in (np.nanmin(times), np.nanmax(times), period))
        )[1]
    painter.save()
    painter.setClipRect(frame.plot, Qt.ClipOperation.IntersectClip)
    painter.setTransform(frame.transform, combine=True)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for shift in shifts:
        path = arrayToQPath(frame.u(times + shift), frame.v(places), connect="finite")
        for pen in (QPen(faded(theme.paper, 0.8), 4), QPen(colour, 2)):
            painter.strokePath(path, pen)
    painter.restore()


def paint_readout(
    painter: QPainter, area: QRectF, at: QPointF, lines: Sequence[str], theme: Theme, sense: int = 1
) -> None:
    """Above `at`, to its right or with `sense` -1 to its left, and kept within `area`."""
    width, height = max(text_width(line, 12, True) for line in lines) + 16, _LINE * len(lines) + 6
    left = at.x() + 14 if sense > 0 else at.x() - 14 - width
    left = max(min(left, area.right() - 4 - width), area.left() + 4)
    top = min(max(at.y() - 15 - height, area.top() + 4), area.bottom() - 4 - height)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(faded(theme.ink, 0.92))
    painter.drawRoundedRect(QRectF(left, top, width, height), 5, 5)
    write = Writer(painter, theme.paper, 12, True)
    for row, line in enumerate(lines):
        write(left + 8, top + 3 + _LINE * (row + 0.5), line)
