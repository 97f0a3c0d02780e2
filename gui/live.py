"""From the document, through the worker, to the frozen result that canvas and panels show."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from engine.bands import Analysis, analyse
from engine.diagram import BandView, Diagram, build_diagram
from engine.figures import Figure
from engine.model import Corridor, Plan
from engine.waves.efficiency import wave_figure
from gui.document import Document
from gui.worker import Worker


@dataclass(frozen=True)
class Display:
    source: Corridor  # the document's; in follow mode the diagram shows what follows from it
    diagram: Diagram
    saved: Analysis  # the same plan as it was last opened or saved
    waves: tuple[Figure, Figure]  # now and saved

    @property
    def analysis(self) -> Analysis:
        return self.diagram.analysis


def _display(
    source: Corridor,
    corridor: Corridor,
    saved: Corridor,
    saved_plan: Plan,
    plan_index: int,
    view: BandView,
    last: Display | None,
) -> Display:
    diagram = build_diagram(analyse(corridor, corridor.plans[plan_index].name), view)
    waves = wave_figure(diagram.analysis)
    if last and last.saved.corridor is saved and last.saved.plan is saved_plan:
        return Display(source, diagram, last.saved, (waves, last.waves[1]))
    before = analyse(saved, saved_plan.name)
    return Display(source, diagram, before, (waves, wave_figure(before)))


class Live(QObject):
    displayed = Signal(object)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self.view = BandView.PARTIAL
        self.display: Display | None = None
        self.worker = Worker("bands", self, shows_progress=True)
        self.worker.finished.connect(self._show)
        document.opened.connect(self.worker.discard)
        document.changed.connect(self._request)

    def set_view(self, view: BandView) -> None:
        self.view = view
        self._request()

    def _request(self) -> None:
        document = self._document
        outcome, source = document.outcome, document.corridor
        inputs = (document.saved, document.saved_plan, document.plan_index, self.view, self.display)
        self.worker.submit(lambda: _display(source, outcome(), *inputs))

    def _show(self, display: Display) -> None:
        self.display = display
        self.displayed.emit(display)
