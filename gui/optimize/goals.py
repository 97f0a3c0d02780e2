"""What the engineer can ask for, each with its own options."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from engine.bandwidth import BandGoal, widest_bands
from engine.model import Corridor
from engine.proposal import Proposal
from gui.widgets.fields import Choice, NumberField
from gui.widgets.plain import form

Solve = Callable[[Corridor, str], Proposal]

_EQUAL, _RATIO, _PLATOONS = "Equal", "In a ratio", "By platoon length"


class WidestBand(QWidget):
    title = "Widest two-way band"
    method = "Morgan and Little (1964), solved exactly. Only offsets change."
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.balance: Choice[str] = Choice("Balance", lambda _: self._rebalance())
        self.balance.show_choices([(name, name) for name in (_EQUAL, _RATIO, _PLATOONS)], _EQUAL)
        self._form = form()
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.addRow("Bands", self.balance)
        self.ratio = self._pair("Out : in", "", (0.0, 10_000.0), (2, 1))
        self.platoons = self._pair("Out, in", "% of cycle", (0.0, 100.0), (30, 20))
        self.setLayout(self._form)
        self._rebalance()

    def _pair(
        self, title: str, unit: str, limits: tuple[float, float], values: tuple[float, float]
    ) -> list[NumberField]:
        fields, row = [], QHBoxLayout()
        for name, value in zip(("Outbound", "Inbound"), values, strict=True):
            fields.append(NumberField(name, unit, limits, lambda _: self.changed.emit()))
            fields[-1].show_value(value)
            row.addWidget(fields[-1])
        self._form.addRow(title, row)
        return fields

    def _rebalance(self) -> None:
        self._form.setRowVisible(1, self.balance.chosen == _RATIO)
        self._form.setRowVisible(2, self.balance.chosen == _PLATOONS)
        self.changed.emit()

    def solver(self, step: float) -> Solve:
        balance, (ratio_out, ratio_in) = self.balance.chosen, (f.value() for f in self.ratio)
        platoon_out, platoon_in = (field.value() / 100 for field in self.platoons)
        goal = BandGoal(
            ratio=(ratio_out, ratio_in) if balance == _RATIO else None,
            platoons=(platoon_out, platoon_in) if balance == _PLATOONS else None,
            step=step,
        )
        return partial(widest_bands, goal=goal)
