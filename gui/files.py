"""New, open, import, save and export. Unsaved work is never dropped without a question."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from engine.edits.signals import new_corridor
from engine.errors import GreenbandError, in_file
from engine.model import Corridor
from gui.document import Document
from gui.settings import Settings
from gui.widgets.plain import message, open_dialog, show_error
from gui.worker import Worker
from resources import Example

# The readers and writers are imported where they are used: the window should not wait for them.
if TYPE_CHECKING:
    from engine.formats.utdf.atlas import Atlas

Button = QMessageBox.StandardButton

_CORRIDORS, _SYNCHRO = "Corridors (*.yaml *.yml)", "Synchro UTDF (*.csv *.txt)"
_EITHER = "Corridors and Synchro files (*.yaml *.yml *.csv)"
EXPORTS = {
    ".pdf": "Timing sheet (*.pdf)",
    ".csv": "Timing sheet (*.csv)",
    ".svg": "Diagram (*.svg)",
    ".png": "Diagram (*.png)",
}


def _read(path: Path) -> "tuple[Corridor, list[str]] | Atlas":
    from engine.formats.utdf.atlas import is_utdf, read_atlas

    if is_utdf(path):
        return read_atlas(path)
    from engine.formats import corridor_file

    return corridor_file.load(path)


def _settle_typing() -> None:
    """Text still being typed into a field is part of what the user means to keep."""
    if (field := QApplication.focusWidget()) is not None:
        field.clearFocus()
        field.setFocus()


class Files(QObject):
    reported = Signal(str)
    recent_changed = Signal()

    def __init__(self, document: Document, settings: Settings, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._settings, self._window = document, settings, window
        self.paper: str | None = None
        self.worker = Worker("files", self)
        self.worker.finished.connect(lambda deliver: deliver())
        self.worker.failed.connect(document.faulted)

    def may_discard(self) -> bool:
        _settle_typing()
        if not self._document.is_modified:
            return True
        text = f"Save the changes to {self._document.committed.name}?"
        box = message(self._window, QMessageBox.Icon.Warning, "Unsaved Changes", text)
        box.setStandardButtons(Button.Save | Button.Discard | Button.Cancel)
        box.setDefaultButton(Button.Save)
        answer = box.exec()
        return self.save() if answer == Button.Save else answer == Button.Discard

    def new(self) -> None:
        if self.may_discard():
            self._document.open(new_corridor(self._settings.units_for_new()), None)

    def choose_and_open(self, only_synchro: bool = False) -> None:
        title, kinds = ("Import", [_SYNCHRO]) if only_synchro else ("Open", [_EITHER, _CORRIDORS])
        filters = ";;".join([*kinds, "All files (*)"])
        name, _ = QFileDialog.getOpenFileName(self._window, title, str(self._folder()), filters)
        if name:
            self.open(Path(name))

    def open_example(self, example: Example) -> None:
        self.open(example.path, is_example=True)

    def open(self, path: Path, plan: str | None = None, is_example: bool = False) -> None:
        """Read in the worker. The open corridor stays until the new one is ready to replace it."""

        def job() -> Callable[[], None]:
            try:
                found = _read(path)
                if not isinstance(found, tuple):
                    return partial(self._pick_street, found, path)
                with in_file(path):
                    plan_index = found[0].plans.index(found[0].plan(plan))
            except GreenbandError as error:
                return partial(self._show_unopened, path, error)
            return partial(self._show_opened, *found, None if is_example else path, plan_index)

        self.reported.emit(f"Opening {path.name}…")
        self.worker.submit(job)

    def _show_unopened(self, path: Path, error: GreenbandError) -> None:
        self.reported.emit("")
        with suppress(OSError):
            if not path.exists():
                self._set_recent([old for old in self._settings.recent_files() if old != path])
        show_error(self._window, "The file was not opened", error)

    def _show_opened(
        self, corridor: Corridor, notes: list[str], path: Path | None, plan_index: int
    ) -> None:
        self.reported.emit("")
        if self.may_discard():
            self._document.open(corridor, path and path.absolute())
            self._document.show_plan(plan_index)
            if path is not None:
                self._remember(path)
            if notes:
                message(self._window, QMessageBox.Icon.Information, "Note", "\n".join(notes)).open()

    def _pick_street(self, atlas: "Atlas", path: Path) -> None:
        from gui.dialogs.import_dialog import ImportDialog

        def take() -> None:
            if dialog.imported is not None and self.may_discard():
                self._document.open(dialog.imported.corridor, None, needs_saving=True)

        self.reported.emit("")
        self._remember(path)
        dialog = ImportDialog(atlas, self._window)
        dialog.accepted.connect(take)
        open_dialog(dialog)

    def save(self) -> bool:
        return self.save_as() if self._document.path is None else self._write(self._document.path)

    def save_as(self) -> bool:
        path = self._choose_target(
            "Save", (".yaml", ".yml"), _CORRIDORS, self._document.committed.name
        )
        return path is not None and self._write(path)

    def _write(self, path: Path) -> bool:
        from engine.formats import corridor_file

        _settle_typing()
        try:
            corridor_file.save(self._document.committed, path)
        except GreenbandError as error:
            show_error(self._window, "The corridor was not saved", error)
            return False
        self._document.mark_saved(path)
        self._remember(path)
        self.reported.emit(f"Saved {path}")
        return True

    def export(self, kind: str) -> None:
        from engine.files import write_atomically
        from gui.printing import exported

        _settle_typing()
        corridor, plan, paper = self._document.committed, self._document.plan_name, self.paper
        path = self._choose_target("Export", (kind,), EXPORTS[kind], f"{corridor.name} - {plan}")

        if path is None:
            return
        try:
            write_atomically(path, exported(corridor, plan, kind, paper))
        except GreenbandError as error:
            show_error(self._window, "Nothing was exported", error)
        else:
            self.reported.emit(f"Exported {path}")

    def export_sumo(self) -> None:
        from engine.sumo.scenario import export_scenario

        corridor, plan = self._document.committed, self._document.plan_name
        name = QFileDialog.getExistingDirectory(
            self._window, "Folder for the Scenario", str(self._folder())
        )

        def job() -> Callable[[], object]:
            try:
                text = "\n\n".join(
                    [f"Exported {name}.", *export_scenario(corridor, plan, Path(name))]
                )
            except GreenbandError as error:
                return partial(show_error, self._window, "Nothing was exported", error)
            return lambda: message(self._window, QMessageBox.Icon.Information, "SUMO", text).open()

        if name:
            self.worker.submit(job)

    def _choose_target(
        self, title: str, suffixes: tuple[str, ...], kinds: str, stem: str
    ) -> Path | None:
        safe = re.sub(r'[\\/:*?"<>|\x00-\x1f]+', " ", stem).strip(" .")[:120] or "corridor"
        start = self._folder() / (safe + suffixes[0])
        name, _ = QFileDialog.getSaveFileName(self._window, title, str(start), kinds)
        if not name or name.lower().endswith(suffixes):
            return Path(name) if name else None
        # The dialog has asked about overwriting the name as typed, not the one with its ending.
        path = Path(name + suffixes[0])
        if not path.exists():
            return path
        box = message(self._window, QMessageBox.Icon.Warning, title, f"Replace {path.name}?")
        box.setStandardButtons(Button.Yes | Button.No)
        return path if box.exec() == Button.Yes else None

    def _folder(self) -> Path:
        known = [self._document.path, *self._settings.recent_files()]
        return next((path.parent for path in known if path), Path.cwd())

    def _remember(self, path: Path) -> None:
        self._set_recent([path.absolute(), *self._settings.recent_files()])

    def _set_recent(self, paths: list[Path]) -> None:
        self._settings.set_recent_files(paths)
        self.recent_changed.emit()
