import csv

import pytest
from pypdf import PdfReader
from PySide6.QtWidgets import QDialogButtonBox, QMessageBox

import greenband
from tests.gui.user import Key, Mod
from tests.streets import street
from tests.synchro_files import main_street

Button = QMessageBox.StandardButton


def press_import(user):
    user.click(user.dialog.buttons.button(QDialogButtonBox.StandardButton.Ok))
    user.refocus()


def test_the_main_job_on_university_drive(user, cases, tmp_path):
    user.will_choose(cases / "utdf/tempe.csv")
    user.click(user.window.start_page.import_button)
    user.type_into(user.dialog.search, "university", enter=False)
    dialog = user.dialog
    for end, node in (("747", "34"), ("57", "47")):
        user.drag(*(dialog.map.points[n].toPoint() for n in (end, node)), widget=dialog.map)
    press_import(user)
    assert (user.document.corridor.name, len(user.offsets)) == ("University Drive", 12)

    before = user.scores["arrivals_on_green"]
    user.drag(user.on_bar(2, 70), user.on_bar(2, 110), Mod.AltModifier)
    assert (user.offsets[2], user.scores["arrivals_on_green"] != before) == (75, True)
    user.click(user.window.plan_bar.optimize)
    user.click(user.workspace.optimizer.apply_button)
    assert user.scores["band_out"] == user.scores["band_in"] == "15.1 s"  # real-corridors.json

    for name, key in (("a.yaml", Key.Key_S), ("a.csv", Key.Key_E)):
        user.will_choose(tmp_path / name)
        user.shortcut(key)
    user.will_choose(tmp_path / "a.pdf")
    user.choose("File", "Export", "Timing Sheet as PDF…")
    assert greenband.load(tmp_path / "a.yaml") == user.document.corridor
    assert "15.1 s" in PdfReader(tmp_path / "a.pdf").pages[0].extract_text()
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        offsets = {row["ID"]: float(row["Offset (s)"]) for row in csv.DictReader(file)}
    assert list(offsets.values()) == user.offsets
    assert not user.window.isWindowModified()


def test_an_import_is_unsaved_work_and_never_saves_over_the_synchro_file(user, tmp_path):
    (tmp_path / "city.csv").write_text(main_street(), encoding="utf-8")
    user.window.files.open(tmp_path / "city.csv")
    user.wait()
    user.dialog.reverse.click()
    press_import(user)
    assert [row.name for row in user.canvas.diagram.rows] == ["Cedar St", "Birch St", "Ash St"]
    assert user.window.isWindowModified()
    user.will_choose(tmp_path / "city.csv")
    user.shortcut(Key.Key_S)
    assert user.document.path == tmp_path / "city.csv.yaml"
    assert (tmp_path / "city.csv").read_text(encoding="utf-8") == main_street()


@pytest.mark.parametrize("card", range(3))
def test_an_example_opens_as_a_copy(user, card):
    user.click(user.window.start_page.cards[card])
    assert user.canvas.isVisible() and len(user.canvas.diagram.rows) > 6
    assert user.document.path is None


@pytest.fixture
def edited(user, tmp_path):
    greenband.save(street("position: 0, green: 30"), tmp_path / "a.yaml")
    user.window.files.open(tmp_path / "a.yaml")
    user.wait()
    user.select(0)
    user.key(Key.Key_Right)
    return user


@pytest.mark.parametrize(
    ("answer", "stays", "saved"),
    [(Button.Cancel, True, 0), (Button.Discard, False, 0), (Button.Save, False, 1)],
)
def test_unsaved_changes_bring_a_question(edited, tmp_path, answer, stays, saved):
    edited.will_answer(answer)
    edited.window.close()
    assert edited.window.isVisible() == stays
    assert greenband.load(tmp_path / "a.yaml").timing(None, "1").offset == saved


def test_text_still_being_typed_is_saved(edited, tmp_path):
    edited.type_into(edited.workspace.inspector.name, "Oak", enter=False)
    edited.shortcut(Key.Key_S)
    assert greenband.load(tmp_path / "a.yaml").signals[0].name == "Oak"


def test_a_bad_file_is_explained_and_the_open_corridor_stays(edited, tmp_path):
    (tmp_path / "bad.yaml").write_text("units: us\ncycle: <b>x\nspeed: 1\nsignals: []", "utf-8")
    edited.will_choose(tmp_path / "bad.yaml")
    edited.shortcut(Key.Key_O)
    assert "bad.yaml, line 2, cycle: must be a number, not '<b>x'" in edited.close_dialog()
    assert edited.offsets == [1]


def test_a_failed_save_keeps_the_work_unsaved(edited, tmp_path):
    edited.will_choose(tmp_path / "missing" / "b.yaml")
    edited.key(Key.Key_S, Mod.ControlModifier | Mod.ShiftModifier)
    assert "cannot be written" in edited.close_dialog()
    assert (edited.document.is_modified, edited.document.path.name) == (True, "a.yaml")


def test_recent_files_are_remembered_until_they_vanish(edited, tmp_path):
    edited.shortcut(Key.Key_S)
    assert type(edited.window.settings)().recent_files() == [tmp_path / "a.yaml"]
    (tmp_path / "a.yaml").unlink()
    edited.window.commands.recent.aboutToShow.emit()
    edited.window.commands.recent.actions()[0].trigger()
    edited.wait()
    assert "cannot be read" in edited.close_dialog()
    assert edited.window.settings.recent_files() == []
