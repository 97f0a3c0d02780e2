"""Many shapes in one call to Qt, straight from arrays."""

import numpy as np
from pyqtgraph import arrayToQPath
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from gui.drawing.frame import Floats


def _primitives(kind: type, *columns: Floats | float) -> PrimitiveArray:
    values = np.column_stack(np.broadcast_arrays(*columns))
    array = PrimitiveArray(kind, 4)
    array.resize(len(values))
    array.ndarray()[:] = values
    return array


def fill_rects(
    painter: QPainter,
    colour: QColor,
    u: Floats | float,
    v: Floats | float,
    width: Floats | float,
    height: Floats | float,
) -> None:
    array = _primitives(QRectF, u, v, width, height)
    if len(array):
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colour)
        painter.drawRects(*array.drawargs())


def draw_lines(
    painter: QPainter,
    pen: QPen,
    u: Floats | float,
    v: Floats | float,
    to_u: Floats | float,
    to_v: Floats | float,
) -> None:
    array = _primitives(QLineF, u, v, to_u, to_v)
    if len(array):
        painter.setPen(pen)
        painter.drawLines(*array.drawargs())


def fill_polygons(painter: QPainter, brush: QBrush | QColor, us: Floats, vs: Floats) -> None:
    """One row of corners a polygon. They form one path, so neighbours meet without a seam."""
    if len(us):
        joined = np.ones(us.shape, dtype=np.int32)
        joined[:, -1] = 0
        path = arrayToQPath(us.ravel(), vs.ravel(), connect=joined.ravel(), finiteCheck=False)
        path.setFillRule(Qt.FillRule.WindingFill)
        painter.fillPath(path, brush)
