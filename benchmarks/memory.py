"""Resident memory over 10,000 drag events, in 100 gestures that all stay in the undo history."""

import psutil

from benchmarks.common import arterial, report
from benchmarks.driver import Driver


def megabytes():
    return psutil.Process().memory_info().rss / 1e6


def main():
    driver = Driver()
    driver.open(arterial(20))
    before, samples = megabytes(), []
    for _ in range(100):
        for _ in driver.drag(100):
            pass
        driver.wait_for_frame()
        samples.append(megabytes())
    report(
        "Memory, most over 10,000 drag events", max(samples), "MB", 400, f"at rest {before:.0f} MB"
    )
    report("Memory, growth from event 2,000 to 10,000", samples[-1] - samples[19], "MB")
    driver.close()


if __name__ == "__main__":
    main()
