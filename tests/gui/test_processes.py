import os
import subprocess
import sys

from resources import EXAMPLES


def test_a_pdf_needs_no_display(tmp_path):
    bare = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}
    command = ["export", str(EXAMPLES[0].path), "-o", str(tmp_path / "a.pdf")]
    subprocess.run([sys.executable, "-m", "greenband", *command], env=bare, check=True)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


def test_the_window_does_not_wait_for_slow_imports():
    program = "import sys, greenband.cli, gui.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "gui.window" in loaded
    assert not {"numba", "pulp", "pydantic"} & set(loaded)
