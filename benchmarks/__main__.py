"""Measure mclib beside other pricers, and print the tables of docs/performance.md."""

import argparse
import os
import platform
import warnings
from importlib.metadata import version

import mclib as mc
from benchmarks import accuracy, resources

JOBS = {
    "heston": accuracy.heston,
    "asian": accuracy.asian,
    "steps": resources.steps,
    "workers": resources.workers,
    "memory": resources.memory,
    "explorers": resources.explorers,
}

parser = argparse.ArgumentParser(prog="python run.py bench", description=__doc__)
parser.add_argument("jobs", nargs="*", help=f"any of {', '.join(JOBS)} (default: all)")
chosen = parser.parse_args().jobs or list(JOBS)
if unknown := set(chosen) - set(JOBS):
    parser.error(f"no such job: {', '.join(unknown)}")

packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "scipy", "QuantLib", "pyfeng", "qmcpy"))
print(
    f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}"
)
warnings.simplefilter("ignore", mc.MonteCarloWarning)
for job in chosen:
    JOBS[job]()
