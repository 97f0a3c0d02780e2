"""The offset landscape, as a strip along the dragged signal's row."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from engine.diagram import Diagram
from engine.diagram.landscape import Landscape
from engine.search.units import nearest
from gui.drawing.batches import draw_lines, fill_polygons, fill_rects
from gui.drawing.frame import Frame
from gui.drawing.theme import Theme, faded

_HEIGHT, _GAP = 34.0, 12.0


def paint_landscape(
    painter: QPainter,
    frame: Frame,
    diagram: Diagram,
    landscape: Landscape,
    grabbed: float,
    theme: Theme,
) -> None:
    """Each offset's value stands where the pointer would be, had it dragged from `grabbed`."""
    row = round(frame.v(diagram.rows[landscape.row].position))
    base = row - _GAP - _HEIGHT if row > _GAP + _HEIGHT else row + _GAP
    times, spacing = grabbed + landscape.shifts, landscape.period / len(landscape.shifts)
    which, turns = frame.repeats(
        times - spacing, times + spacing, np.full(len(times), landscape.period)
    )
    order = np.argsort(times[which] + turns)
    which, us = which[order], frame.u(times[which] + turns)[order]
    room = _HEIGHT - 4
    painter.save()
    painter.setClipRect(frame.plot, Qt.ClipOperation.IntersectClip)
    painter.setTransform(frame.transform, combine=True)
    painter.fillRect(QRectF(0, base, frame.time_pixels, _HEIGHT), faded(theme.paper, 0.93))
    fill_rects(
        painter, theme.rule, 0.0, np.array([base - 1, base + _HEIGHT]), frame.time_pixels, 1.0
    )
    heights = base + room * landscape.bands[which] / max(landscape.bands.max(), 1e-9)
    outline = np.hstack([us[:1], us, us[-1:]]), np.hstack([base, heights, base])
    fill_polygons(painter, faded(theme.ghost, 0.35), outline[0][None], outline[1][None])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    shares = base + room * landscape.arrivals[which]
    draw_lines(painter, QPen(theme.ink, 1), us[:-1], shares[:-1], us[1:], shares[1:])
    fill_rects(painter, theme.ghost, us[which == landscape.best] - 1, base, 2.0, _HEIGHT)
    offset = diagram.analysis.greens[landscape.row].timing.offset
    now = np.abs(nearest(landscape.shifts + landscape.today - offset, landscape.period)).argmin()
    fill_rects(painter, theme.ink, us[which == now] - 0.5, base - 3, 1.0, _HEIGHT + 6)
    painter.restore()
