"""The page on which a corridor is edited: diagram, scoreboard, table and side panels."""

from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QSplitter, QTabWidget, QVBoxLayout, QWidget

from engine.edits.signals import change_signal
from engine.errors import GreenbandError
from engine.model import Direction
from engine.optimize import followed
from gui.canvas.canvas import Canvas
from gui.dialogs.one_cycle import OneCycleDialog, out_of_step_text
from gui.document import Document
from gui.drawing.overlay import Overlay
from gui.live import Display, Live
from gui.optimize.panel import OptimizePanel
from gui.panels.corridor_panel import CorridorPanel
from gui.panels.inspector import Inspector
from gui.panels.scoreboard import Scoreboard
from gui.panels.signal_table import SignalTable
from gui.traffic.live import LiveTraffic, Simulated
from gui.traffic.table import TrafficTable
from gui.widgets.fields import TextField
from gui.widgets.notices import Banner, Toast

_SIDE_WIDTH = 330


def _scrolling(panel: QWidget) -> QScrollArea:
    area = QScrollArea(widgetResizable=True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setWidget(panel)
    return area


class Workspace(QSplitter):
    def __init__(self, document: Document, live: Live) -> None:
        super().__init__()
        self._document, self._live, self._is_following = document, live, False
        self.canvas, self.scoreboard = Canvas(document), Scoreboard(document)
        self.table, self.traffic_table = SignalTable(document), TrafficTable(document)
        self.traffic = LiveTraffic(document, self)
        self.traffic.simulated.connect(self._show_traffic)
        self._overlay_direction: Direction | None = None
        self._has_trajectories = False
        self.banner = Banner("Put on one cycle…", self.ask_for_one_cycle)
        self.toast = Toast(self.canvas)
        self.inspector, self.corridor_panel = Inspector(document), CorridorPanel(document)
        self.optimizer = OptimizePanel(document)
        self.name_editor = TextField("Signal name", self._rename)
        self.name_editor.setParent(self.canvas)
        self.name_editor.hide()
        self.name_editor.editingFinished.connect(self._end_renaming)
        self.tabs = QTabWidget(documentMode=True)
        self._lay_out()
        live.displayed.connect(self.show_display)
        document.refused.connect(self.toast.show_text)
        document.opened.connect(self._start)
        document.selection_changed.connect(self._follow_selection)
        self.optimizer.ghost_changed.connect(self.canvas.show_ghost)
        self.optimizer.options.changed.connect(self._set_follower)
        self.optimizer.heat_map.chosen.connect(lambda: self.show_panel(self.optimizer))
        self.optimizer.verify_button.clicked.connect(self.verify)
        self.canvas.rename_requested.connect(self.begin_renaming)

    def _lay_out(self) -> None:
        top = QWidget()
        column = QVBoxLayout(top)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget in (self.scoreboard, self.banner, self.canvas):
            column.addWidget(widget, int(widget is self.canvas))
        middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        middle.addWidget(top)
        middle.addWidget(self.table)
        middle.setStretchFactor(0, 1)
        middle.addWidget(self.optimizer.heat_map)
        middle.addWidget(self.traffic_table)
        middle.setSizes([600, 210, 230, 260])
        self.traffic_table.hide()
        self.table.hide()
        self.optimizer.heat_map.hide()
        panels = (self.inspector, self.corridor_panel, self.optimizer)
        for panel, title in zip(panels, ("Signal", "Corridor", "Optimize"), strict=True):
            self.tabs.addTab(_scrolling(panel), title)
        self.tabs.setMinimumWidth(_SIDE_WIDTH)
        self.addWidget(middle)
        self.addWidget(self.tabs)
        self.setChildrenCollapsible(False)
        self.setStretchFactor(0, 1)
        self.setSizes([1000, _SIDE_WIDTH])

    def show_display(self, display: Display) -> None:
        self.canvas.show_display(display)
        self.scoreboard.show_display(display)
        self.table.show_display(display)
        self.traffic.follows_drags = (
            self._overlay_direction is not None or self.traffic_table.isVisible()
        )
        self.traffic.show_display(display)
        if not self._document.is_previewing:
            analysis = display.analysis
            self.banner.show_text(out_of_step_text(analysis.corridor, analysis.plan))

    def _show_traffic(self, result: Simulated | None) -> None:
        self.scoreboard.show_traffic(result)
        self.traffic_table.show_result(result)
        traffic, direction = result.now if result else None, self._overlay_direction
        overlay = None
        if traffic and direction and direction in traffic.courses:
            overlay = Overlay(traffic, direction, self._has_trajectories)
        self.canvas.show_overlay(overlay, self._live.worker.is_busy)

    def set_overlay(self, direction: Direction | None) -> None:
        self._overlay_direction = direction
        self._show_traffic(self.traffic.result)
        if direction is not None and self.traffic.result is None:
            self.toast.show_text("Preparing the traffic model. This happens once.")

    def set_trajectories(self, is_on: bool) -> None:
        self._has_trajectories = is_on
        self._show_traffic(self.traffic.result)

    def verify(self) -> None:
        """A proposal against the plan, or else the plan against the saved one."""
        from gui.traffic.verify import VerifyDialog

        document, offer = self._document, self.optimizer.offer
        plans = [("Now", document.committed, document.plan_name)]
        if offer is not None and offer.is_a_change:
            plans.append(("Proposed", offer.proposal.corridor, document.plan_name))
        elif document.saved != document.committed and document.saved.signals:
            plans.insert(0, ("Saved", document.saved, document.saved_plan.name))
        dialog = VerifyDialog(plans, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def show_panel(self, panel: QWidget) -> None:
        self.tabs.show()
        pages = (self.tabs.widget(index) for index in range(self.tabs.count()))
        self.tabs.setCurrentWidget(
            next(page for page in pages if page and page.isAncestorOf(panel))
        )

    def _start(self) -> None:
        self.tabs.setCurrentIndex(1)
        self.canvas.setFocus()

    def _follow_selection(self) -> None:
        if self._document.selected is not None:
            if self.corridor_panel.isVisible() and not self.corridor_panel.cautions.hasFocus():
                self.show_panel(self.inspector)
            if not self.canvas.hasFocus():
                self.canvas.reveal(self._document.selected)

    def optimize(self) -> None:
        self.show_panel(self.optimizer)
        self.optimizer.search()

    def set_following(self, is_on: bool) -> None:
        self._is_following = is_on
        self._set_follower()

    def _set_follower(self) -> None:
        """The request is read here, because a worker must not touch the panel's fields."""
        self._document.follower = None
        if self._is_following:
            with suppress(GreenbandError):
                request = self.optimizer.request()
                self._document.follower = lambda corridor, plan, held: followed(
                    corridor, plan, request, held
                )

    def ask_for_one_cycle(self) -> None:
        dialog = OneCycleDialog(self._document, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.open()

    def begin_renaming(self) -> None:
        picture = self.canvas.picture()
        if picture is None or picture.selected not in picture.gutter.places:
            return
        assert picture.selected is not None
        label = picture.gutter.label_rect(picture.selected).toRect()
        self.name_editor.show_value(picture.diagram.rows[picture.selected].name)
        self.name_editor.resize(max(label.width(), 180), self.name_editor.sizeHint().height())
        left = min(label.left(), self.canvas.width() - self.name_editor.width())
        self.name_editor.move(left, label.center().y() - self.name_editor.height() // 2)
        self.name_editor.show()
        self.name_editor.selectAll()
        self.name_editor.setFocus()

    def _rename(self, name: str) -> None:
        self._document.apply_to_selected("Rename", lambda c, _, s: change_signal(c, s, name=name))

    def _end_renaming(self) -> None:
        if self.name_editor.hasFocus():
            self.canvas.setFocus()
        self.name_editor.hide()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_Escape:
            event.ignore()
        elif self.name_editor.isVisible():
            self.name_editor.setModified(False)
            self._end_renaming()
        else:
            self.optimizer.discard()
