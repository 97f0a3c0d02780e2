"""Regenerate the pictures in this folder: `python -m docs.images.make`, on a screen."""

from pathlib import Path

from PySide6.QtTest import QTest

from benchmarks.driver import Driver
from engine.formats import corridor_file
from resources import EXAMPLES

if __name__ == "__main__":
    driver = Driver()
    driver.open(corridor_file.load(EXAMPLES[0].path)[0])
    driver.window.resize(1366, 740)
    driver.document.select("104")
    QTest.qWait(500)
    driver.window.grab().save(str(Path(__file__).with_name("editor.png")))
    driver.close()
