"""Time lost between signals in SUMO, for a plan or for the offsets of SUMO's own coordinator."""

import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from engine.sumo.run import run_once
from engine.sumo.scenario import NETWORK, Scenario, sumo_home

MINUTES = 15


def time_lost(corridor, seeds, by_coordinator=False):
    """Veh·h an hour, as the mean over seeds, and the teleports and collisions in all."""
    with tempfile.TemporaryDirectory() as folder:
        scenario = Scenario(corridor, None, MINUTES, Path(folder))
        scenario.horizon = scenario.end  # no trip needs to finish
        scenario.write()
        scenario.build()
        if by_coordinator:
            script = sumo_home() / "tools" / "tlsCoordinator.py"
            files = ["-n", NETWORK, "-r", "seed1.rou.xml", "-o", "offsets.add.xml"]
            subprocess.run(
                [sys.executable, script, *files], cwd=folder, check=True, stdout=subprocess.DEVNULL
            )
        more = ["offsets.add.xml"] * by_coordinator
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            runs = list(pool.map(lambda seed: run_once(scenario, seed, more), seeds))
    mishaps = sum(run.teleports + run.collisions for run in runs)
    return statistics.fmean(run.link_delay for run in runs), mishaps
