"""While it is searching or offering, the panel follows every edit with a fresh proposal."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from engine.errors import GreenbandError
from engine.model import Corridor
from engine.text import counted, printable
from gui.document import Document
from gui.optimize.comparison import Comparison
from gui.optimize.goals import WidestBand
from gui.optimize.offer import Offer, make_offer
from gui.widgets.fields import Switch
from gui.widgets.plain import button, label, sentence
from gui.worker import Worker


class OptimizePanel(QWidget):
    ghost_changed = Signal(object)
    crashed = Signal(object)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._asked: tuple[Corridor, int] | None = None
        self.offer: Offer | None = None
        self.worker = Worker("optimiser", self)
        self.worker.finished.connect(self._show_offer)
        self.worker.failed.connect(self._show_failure)
        self.goal = WidestBand()
        self.goal.changed.connect(self.search)
        self.divide = Switch(
            "Divide where no useful band fits",
            "Cuts the corridor into the fewest sections whose bands can exceed 12% of the cycle.",
            lambda _: self.search(),
        )
        self.search_button = button("Find the best plan", self.search, "primary")
        self.progress = QProgressBar(maximum=0, textVisible=False)
        self.progress.setFixedHeight(4)
        self.verdict, self.notes = label(wraps=True), label(role="muted", wraps=True)
        self.advice = label(role="warning", wraps=True)
        self.comparison = Comparison()
        self.apply_button = button("Apply", self.apply, "primary")
        self.discard_button = button("Discard", self.discard)
        self._lay_out()
        self._show_state()
        document.opened.connect(self.discard)
        document.opened.connect(lambda: self.divide.setChecked(False))
        document.changed.connect(self._follow_document)

    def _lay_out(self) -> None:
        buttons = QHBoxLayout()
        for made in (self.search_button, self.apply_button, self.discard_button):
            buttons.addWidget(made)
        layout = QVBoxLayout(self)
        layout.addWidget(label(self.goal.title, "heading"))
        layout.addWidget(label(self.goal.method, "muted", wraps=True))
        layout.addWidget(self.goal)
        layout.addWidget(self.divide)
        layout.addLayout(buttons)
        for widget in (self.progress, self.verdict, self.advice, self.comparison, self.notes):
            layout.addWidget(widget)
        layout.addStretch()

    def search(self) -> None:
        document = self._document
        self._asked = (document.committed, document.plan_index)
        self._set_offer(None)
        try:
            solve = self.goal.solver(document.committed.offset_step)
        except GreenbandError as error:
            self._show_failure(error)
            return
        divides = self.divide.isChecked()
        self.worker.submit(
            partial(make_offer, document.committed, document.plan_name, solve, divides)
        )

    def apply(self) -> None:
        if (offer := self.offer) is not None:
            self.discard()
            self._document.apply("Optimize", lambda _: offer.proposal.corridor)

    def discard(self) -> None:
        self._asked = None
        self.worker.discard()
        self._set_offer(None)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.discard()

    def _follow_document(self) -> None:
        document = self._document
        if self._asked and (
            self._asked[0] is not document.committed or self._asked[1] != document.plan_index
        ):
            self.search()

    def _set_offer(self, offer: Offer | None) -> None:
        self.offer = offer
        self.verdict.clear()
        self.ghost_changed.emit(offer.ghost if offer and offer.retimed else None)
        self._show_state()

    def _show_offer(self, offer: Offer) -> None:
        self._set_offer(offer)
        proposal, total = offer.proposal, len(offer.base.signals)
        changes = f"It retimes {offer.retimed} of {counted(total, 'signal')}."
        if not offer.retimed:
            changes = "Nothing needs to change." if proposal.objective else ""
        verdict = (
            proposal.verdict if proposal.objective or offer.retimed else "No band is possible."
        )
        self.verdict.setText(f"{verdict} {changes}")
        self.notes.setText("\n".join(map(printable, proposal.notes)))
        self.advice.setText(
            printable(
                f"No useful two-way band runs the whole way. Tick 'Divide' to start new sections "
                f"at {', '.join(offer.cuts)}."
            )
        )
        self.comparison.compare(offer.before, offer.ghost.analysis)
        self._show_state()

    def _show_failure(self, error: Exception) -> None:
        self.discard()
        if isinstance(error, GreenbandError):
            self.verdict.setText(sentence(str(error)))
            self._show_state()
        else:
            self.crashed.emit(error)

    def _show_state(self) -> None:
        offer, is_active = self.offer, self._asked is not None
        self.search_button.setVisible(not is_active)
        self.apply_button.setVisible(is_active)
        self.apply_button.setEnabled(bool(offer and offer.proposal.corridor != offer.base))
        self.discard_button.setVisible(is_active)
        self.progress.setVisible(is_active and offer is None)
        self.verdict.setVisible(bool(self.verdict.text()))
        self.advice.setVisible(bool(offer and offer.cuts and not self.divide.isChecked()))
        self.comparison.setVisible(offer is not None)
        self.notes.setVisible(bool(offer and offer.proposal.notes))
