"""Measurements of speed, memory and coverage. See docs/performance.md and docs/error-bars.md."""

import os

# One thread for every contender. This must happen before NumPy loads.
for _variable in (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMBA_NUM_THREADS",
):
    os.environ[_variable] = "1"
os.environ["MCLIB_PROGRESS"] = "0"
