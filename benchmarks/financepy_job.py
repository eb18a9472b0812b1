"""Times FinancePy's compiled Heston loop. Runs in its own environment, and prints JSON."""

import json
import sys
import time

import numpy as np
from financepy.models.heston import get_paths
from financepy.utils.global_types import HestonNumericalSchemeTypes

job = json.loads(sys.argv[1])
scheme = HestonNumericalSchemeTypes[job["scheme"]].value
times, prices = [], []
for seed in range(job["seeds"] + 1):
    started = time.perf_counter()
    paths = get_paths(100, 0, 0, *job["heston"], 1, 1 / job["steps"], job["paths"], seed, scheme)
    prices.append(float(np.maximum(paths[:, -1] - 100, 0).mean()))
    times.append(time.perf_counter() - started)
print(json.dumps({"seconds": min(times), "variance": np.var(prices, ddof=1)}))
