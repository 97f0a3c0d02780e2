import re
from pathlib import Path

import greenband
from engine.formats.corridor_file import loads

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL)


def test_the_manuals_corridor_files_load():
    short, full = map(loads, blocks("file-format.md", "yaml"))
    assert len(short.signals) == 3
    assert greenband.bands(full).signals[0].green_out == ((27, 66),)


def test_the_manuals_programs_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("main.yaml").write_text(blocks("file-format.md", "yaml")[0], encoding="utf-8")
    for program in blocks("commands.md", "python"):
        exec(program, {})
    assert greenband.bands(greenband.load("best.yaml")).band_out > 0


def test_every_public_name_exists_and_is_documented():
    manual = (DOCS / "commands.md").read_text("utf-8").lower()
    for name in greenband.__all__:
        assert getattr(greenband, name).__doc__ and name.lower() in manual
