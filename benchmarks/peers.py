"""The same problems in other libraries."""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import pyfeng
import qmcpy
import QuantLib as ql

import mclib as mc
from benchmarks.problems import ASIAN, CALL, GBM
from benchmarks.quantlib_bridge import asian_option, european_option, gbm_process, heston_process

HERE = Path(__file__).resolve().parent
BATCH = 2**14  # the peers run fastest, as we do, on arrays that fit the cache


def pyfeng_heston(
    model: mc.Heston, scheme: str, steps: int, batches: int, seed: int, match_forward: bool = False
) -> float:
    """Conditional and antithetic, which are PyFENG's defaults."""
    pricer = getattr(pyfeng, scheme)(
        model.v0, vov=model.nu, rho=model.rho, mr=model.kappa, theta=model.theta,
        n_path=BATCH, dt=1 / steps + 1e-12, rn_seed=seed,
    )  # fmt: skip
    pricer.correct_fwd = match_forward
    return float(np.mean([pricer.price(100, model.s0, 1) for _ in range(batches)]))


def quantlib_heston(model: mc.Heston, numbers: str, steps: int, n: int, seed: int) -> float:
    """QE with the martingale correction, which is QuantLib's default."""
    option = european_option(CALL)
    option.setPricingEngine(
        ql.MCEuropeanHestonEngine(
            heston_process(model), numbers, timeSteps=steps, requiredSamples=n, seed=seed,
            antitheticVariate=numbers == "pseudorandom",
        )
    )  # fmt: skip
    return float(option.NPV())


def quantlib_asian(numbers: str, n: int, seed: int) -> float:
    """With the geometric control. Antithetic pairs add nothing to it (lesson 10)."""
    option = asian_option(ASIAN)
    option.setPricingEngine(
        ql.MCDiscreteArithmeticAPEngine(
            gbm_process(GBM), numbers, controlVariate=True, requiredSamples=n, seed=seed,
            brownianBridge=numbers == "lowdiscrepancy",
        )
    )  # fmt: skip
    return float(option.NPV())


def qmcpy_asian(n: int, seed: int) -> float:
    """One scrambled net with principal components and the geometric control, and no error bar."""
    net = qmcpy.DigitalNetB2(12, seed=seed, order="GRAY")
    arithmetic, geometric = (
        qmcpy.FinancialOption(
            net, volatility=GBM.sigma, start_price=GBM.s0, strike_price=100, interest_rate=GBM.r,
            asian_mean=mean, asian_mean_quadrature_rule="RIGHT",
        )
        for mean in ("ARITHMETIC", "GEOMETRIC")
    )  # fmt: skip
    means, beta = [], 1.03  # a pilot would find this beta; QMCPy is given it free
    for start in range(0, n, BATCH):
        paths = arithmetic.true_measure.gen_samples(n_min=start, n_max=start + BATCH, warn=False)
        means.append(np.mean(arithmetic.g(paths) - beta * geometric.g(paths)))
    return float(np.mean(means) + beta * geometric.get_exact_value())


def financepy(
    model: mc.Heston, scheme: str, steps: int, paths: int, seeds: int
) -> dict[str, float]:
    """The best time and the price's variance, from its own environment: it pins an older NumPy."""
    home = HERE.parent / ".venv-financepy"
    python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pins, stamp = HERE / "requirements-financepy.txt", home / "installed.txt"
    if not stamp.exists() or stamp.read_text() != pins.read_text():
        print(f"Installing FinancePy into {home}", file=sys.stderr)
        venv.create(home, clear=True, with_pip=True, symlinks=os.name != "nt")
        subprocess.run([python, "-I", "-m", "pip", "install", "-q", "-r", pins], check=True)
        stamp.write_text(pins.read_text())
    heston = [model.v0, model.kappa, model.theta, model.nu, model.rho]
    job = {"heston": heston, "scheme": scheme, "steps": steps, "paths": paths, "seeds": seeds}
    command = [str(python), str(HERE / "financepy_job.py"), json.dumps(job)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return dict(json.loads(output.splitlines()[-1]))
