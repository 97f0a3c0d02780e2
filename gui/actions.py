"""The menus, and the actions that the toolbar and the context menu share with them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from engine.diagram import BandView
from engine.edits.orientation import reverse
from engine.edits.phases import set_free
from engine.edits.timings import set_locked
from engine.model import DIRECTIONS, Corridor, Lock
from engine.units import Units
from gui import help_pages
from gui import workspace as panes
from gui.optimize.options import RETIME
from gui.panels.corridor_panel import UNIT_NAMES
from gui.widgets.plain import menu_text, tooltip
from resources import EXAMPLES

if TYPE_CHECKING:
    from gui.window import MainWindow

Keys = QKeySequence.StandardKey
_NEW_SPACING = {Units.US: 1000.0, Units.METRIC: 300.0}


class Actions:
    def __init__(self, window: "MainWindow") -> None:
        self._window, self._document = window, window.document
        self._workspace, self._files = window.workspace, window.files
        self._for_corridor: list[QAction] = []
        self._for_signal: list[QAction] = []
        bar = window.menuBar()
        self._file_menu(bar.addMenu("&File"))
        self._edit_menu(bar.addMenu("&Edit"))
        self._corridor_menu(bar.addMenu("&Corridor"))
        self._view_menu(bar.addMenu("&View"))
        self._traffic_menu(bar.addMenu("&Traffic"))
        help_menu = bar.addMenu("&Help")
        self._add(help_menu, "Mouse and &Keys", partial(help_pages.show_gestures, window), "F1")
        self._add(help_menu, "&About Greenband", partial(help_pages.show_about, window))
        self._document.changed.connect(self._refresh)
        self._document.selection_changed.connect(self._refresh)
        self._refresh()

    def _add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        keys: str | Keys = "",
        needs: list[QAction] | None = None,
    ) -> QAction:
        action = menu.addAction(text)
        action.triggered.connect(lambda: run())
        bindings = (
            QKeySequence.keyBindings(keys) if isinstance(keys, Keys) else [QKeySequence(keys)]
        )
        action.setShortcuts(bindings)
        if needs is not None:
            needs.append(action)
        return action

    def _switch(
        self, menu: QMenu, text: str, run: Callable[[bool], object], keys: str = ""
    ) -> QAction:
        action: QAction = self._add(menu, text, lambda: run(action.isChecked()), keys)
        action.setCheckable(True)
        return action

    def _pane(self, menu: QMenu, title: str, letter: str, keys: str = "") -> QAction:
        drawer = self._workspace.drawer
        text = title.replace(letter, f"&{letter}", 1)
        action = self._switch(menu, text, partial(drawer.set_shown, title), keys)
        drawer.changed.connect(lambda: action.setChecked(drawer.current == title))
        self._for_corridor.append(action)
        return action

    def _one_of(self, menu: QMenu, choices: dict[str, Callable[[], object]]) -> list[QAction]:
        group = QActionGroup(menu)
        for text, run in choices.items():
            group.addAction(self._add(menu, text, run)).setCheckable(True)
        group.actions()[0].setChecked(True)
        return group.actions()

    def _file_menu(self, menu: QMenu) -> None:
        files, corridor = self._files, self._for_corridor
        self._add(menu, "&New", files.new, Keys.New)
        self._add(menu, "&Open…", files.choose_and_open, Keys.Open)
        self.recent = menu.addMenu("Open &Recent")
        self.recent.aboutToShow.connect(self._list_recent)
        examples = menu.addMenu("Open E&xample")
        for example in EXAMPLES:
            self._add(examples, example.title, partial(files.open_example, example))
        self._add(menu, "&Import from Synchro…", partial(files.choose_and_open, True), "Ctrl+I")
        menu.addSeparator()
        self.save = self._add(menu, "&Save", files.save, Keys.Save, corridor)
        self._add(menu, "Save &As…", files.save_as, "Ctrl+Shift+S", corridor)
        self.export = menu.addMenu("&Export")
        corridor.append(self.export.menuAction())
        for text, kind, keys in (
            ("Timing Sheet as &PDF…", ".pdf", "Ctrl+P"),
            ("Timing Sheet as &CSV…", ".csv", "Ctrl+E"),
            ("Diagram as &SVG…", ".svg", ""),
            ("Diagram as P&NG…", ".png", ""),
        ):
            self._add(self.export, text, partial(files.export, kind), keys, corridor)
        self.export.addSeparator()
        papers = {"By Units": None, "Letter": "letter", "A4": "a4"}
        self._one_of(
            self.export.addMenu("Paper"),
            {text: partial(setattr, files, "paper", paper) for text, paper in papers.items()},
        )
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.settings.recent_files():
            self._add(self.recent, menu_text(str(path)), partial(self._files.open, path))
        if self.recent.isEmpty():
            self.recent.addAction("None yet").setEnabled(False)

    def _edit_menu(self, menu: QMenu) -> None:
        document, workspace, signal = self._document, self._workspace, self._for_signal
        self.undo = document.history.createUndoAction(menu, "&Undo")
        self.undo.setShortcuts(Keys.Undo)
        self.redo = document.history.createRedoAction(menu, "&Redo")
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.addActions([self.undo, self.redo])
        menu.addSeparator()
        self._add(menu, "&Paste Signals", self._paste, Keys.Paste, self._for_corridor)
        self.add_signal = self._add(
            menu, "&Add Signal", self._add_signal, "Ins", self._for_corridor
        )
        self._add(menu, "Re&name Signal", workspace.name_editor.begin, "F2", signal)
        self.locked = self._switch(
            menu, "&Locked", partial(self._set, "Change lock", set_locked), "Ctrl+L"
        )
        self.free = self._switch(
            menu, "Runs &Free", partial(self._set, "Change operation", set_free)
        )
        signal += [self.locked, self.free]
        self._add(menu, "Remo&ve Signal", workspace.canvas.remove_selected, needs=signal)

    def _set(self, text: str, edit: Callable[..., Corridor], is_on: bool) -> None:
        self._document.apply_to_selected(text, lambda *where: edit(*where, is_on))

    def _paste(self) -> None:
        self._workspace.drawer.show_pane(panes.TABLE)
        self._workspace.table.paste()

    def _add_signal(self) -> None:
        """Halfway from the selected signal to the next, or else beyond the last."""
        corridor, selected = self._document.committed, self._document.selected
        beyond = corridor.signals[corridor.index_of(selected) if selected else -1 :]
        unit = corridor.units.length
        position = beyond[0].position + unit.to_si(_NEW_SPACING[corridor.units]) if beyond else 0.0
        if len(beyond) > 1:
            position = unit.to_si(round((beyond[0].position + beyond[1].position) / 2 / unit.in_si))
        self._workspace.canvas.add_signal_at(position)

    def _corridor_menu(self, menu: QMenu) -> None:
        document, workspace, corridor = self._document, self._workspace, self._for_corridor
        self.optimize = self._add(menu, "&Optimize", workspace.optimize, "Ctrl+R", corridor)
        self.retime = self._add(
            menu, "Re&time", partial(workspace.optimize, RETIME), "Ctrl+Shift+R", corridor
        )
        self.follow = self._switch(menu, "&Follow", workspace.optimizer.set_following, "Ctrl+F")
        self.follow.setToolTip(
            tooltip(
                "While you drag a signal, a split or the cycle, the unlocked signals re-optimise "
                "for the Optimize panel's goal; where no band is possible, for arrivals on green."
            )
        )
        corridor.append(self.follow)
        self._add(menu, "Put on One &Cycle…", workspace.ask_for_one_cycle, needs=corridor)
        self._add(
            menu, "&Reverse Direction", partial(document.apply, "Reverse", reverse), needs=corridor
        )
        menu.addSeparator()
        choices = {name: partial(self._set_units, units) for units, name in UNIT_NAMES.items()}
        self.units = dict(zip(UNIT_NAMES, self._one_of(menu, dict(choices)), strict=True))
        corridor += self.units.values()

    def _set_units(self, units: Units) -> None:
        self._document.apply("Change units", lambda corridor: replace(corridor, units=units))
        self._window.settings.setValue("units", units.value)

    def _view_menu(self, menu: QMenu) -> None:
        workspace, canvas, corridor = self._workspace, self._workspace.canvas, self._for_corridor
        self.table = self._pane(menu, panes.TABLE, "T", "Ctrl+T")
        optimizer = workspace.optimizer
        self.map = self._pane(menu, panes.MAP, "M", "Ctrl+M")
        optimizer.map_button.clicked.connect(self.map.trigger)
        self.map.toggled.connect(optimizer.map_button.setChecked)
        self.panels = self._switch(menu, "Side &Panel", workspace.tabs.setVisible, "Ctrl+B")
        menu.aboutToShow.connect(lambda: self.panels.setChecked(not workspace.tabs.isHidden()))
        self.panels.setChecked(True)
        self.swap = self._switch(menu, "S&wap Axes", canvas.set_swapped)
        menu.addSeparator()
        self.views = self._one_of(
            menu, {v.value: partial(self._window.live.set_view, v) for v in BandView}
        )
        menu.addSeparator()
        self._add(menu, "Zoom &In", partial(canvas.zoom, 0.8, 0.8), Keys.ZoomIn, corridor)
        self._add(menu, "Zoom &Out", partial(canvas.zoom, 1.25, 1.25), Keys.ZoomOut, corridor)
        self.fit = self._add(menu, "&Fit", canvas.fit, "Ctrl+0", corridor)
        corridor += [self.panels, self.swap, *self.views]

    def _traffic_menu(self, menu: QMenu) -> None:
        workspace, corridor = self._workspace, self._for_corridor
        self.traffic = menu
        shown = {"Show &Bands": None, **{f"Show &{d.label} Traffic": d for d in DIRECTIONS}}
        self.overlays = self._one_of(
            menu, {text: partial(workspace.overlay.set_direction, d) for text, d in shown.items()}
        )
        for number, action in enumerate(self.overlays, 1):
            action.setShortcut(f"Ctrl+{number}")
        self.trajectories = self._switch(
            menu, "Vehicle T&rajectories", workspace.overlay.set_trajectories
        )
        self.probe = self._switch(menu, "&Probe Car", workspace.canvas.set_probing, "Ctrl+4")
        menu.addSeparator()
        self.traffic_table = self._pane(menu, panes.DELAYS, "D", "Ctrl+D")
        self._pane(menu, panes.WAVES, "W")
        self._pane(menu, panes.REGIMES, "g")
        self._pane(menu, panes.ADAPTIVE, "A")
        menu.addSeparator()
        self.verify = self._add(menu, "&Verify in SUMO…", workspace.verify, needs=corridor)
        self._add(menu, "Export SUMO &Scenario…", self._files.export_sumo, needs=corridor)
        corridor += [*self.overlays, self.trajectories, self.probe]

    def _refresh(self) -> None:
        document = self._document
        if document.is_previewing:
            return
        for action in self._for_corridor:
            action.setEnabled(document.is_open)
        for action in self._for_signal:
            action.setEnabled(document.selected is not None)
        self.units[document.corridor.units].setChecked(True)
        timing = document.selected and document.corridor.timing(
            document.plan_name, document.selected
        )
        self.locked.setChecked(bool(timing and Lock.OFFSET in timing.locks))
        self.free.setChecked(bool(timing and timing.free))

    def show_context_menu(self, at: QPoint) -> None:
        menu = QMenu(self._window)
        menu.aboutToHide.connect(menu.deleteLater)
        if self._document.selected is not None:
            menu.addActions(self._for_signal)
            menu.addSeparator()
        menu.addActions([self.add_signal, self.fit, self.swap])
        menu.addSeparator()
        menu.addActions(self.views)
        menu.popup(at)
