"""The installed command on a real X server, driven from outside by xdotool."""

import os
import shutil
import subprocess
import sys
import time

import pytest

import greenband
from tests.streets import street

pytestmark = pytest.mark.skipif(
    not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool"
)


@pytest.fixture
def desktop(tmp_path):
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        display = ":" + server.stdout.readline().decode().strip()
        yield os.environ | {
            "DISPLAY": display,
            "QT_QPA_PLATFORM": "xcb",
            "XDG_CONFIG_HOME": str(tmp_path),
        }
        server.terminate()


def test_drag_save_and_quit(desktop, tmp_path):
    def xdotool(*words):
        run = subprocess.run(
            ["xdotool", *map(str, words)], env=desktop, capture_output=True, timeout=60
        )
        return run.stdout.decode().strip()

    path = tmp_path / "main.yaml"
    # The middle signal lies across the middle of the plot, and its green ends far from the pointer.
    signals = (f"position: {at}, green: 2" for at in (0, 300, 600))
    greenband.save(street(*signals, name="Xvfb Street", cycle=240), path)
    command = [sys.executable, "-m", "greenband", str(path)]
    with subprocess.Popen(command, env=desktop, stderr=subprocess.PIPE) as editor:
        try:
            window = xdotool("search", "--sync", "--onlyvisible", "--name", "^Xvfb Street")
            xdotool("windowfocus", "--sync", window)
            deadline = time.monotonic() + 30
            while not greenband.load(path).timing(None, "2").offset and time.monotonic() < deadline:
                xdotool("mousemove", "--window", window, 300, 418, "mousedown", 1, "sleep", 0.1)
                xdotool("mousemove_relative", 30, 0, "sleep", 0.1, "mouseup", 1, "key", "ctrl+s")
                time.sleep(0.3)
            xdotool("key", "ctrl+s", "ctrl+q")
            assert editor.wait(30) == 0
        finally:
            editor.kill()
        assert b"Traceback" not in editor.stderr.read()
    offsets = [timing.offset for timing in greenband.load(path).plan().timings]
    assert offsets[0] == offsets[2] == 0 < offsets[1] < 120
