"""Wall time to a root-mean-square error against the exact price, beside other libraries."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import mclib as mc
from benchmarks import peers, problems
from benchmarks.measure import Trial, duration, print_table, rounded, trial, verdict
from benchmarks.problems import ASIAN_PRICE, ASIAN_TARGET, HESTON, HESTON_TARGET

HEAD = ["Pricer", "Settings", "RMS error", "Time", "× mclib's time"]
OUR_SEEDS = 200


def _row(name: str, settings: str, error: float | str, seconds: float, ours: Trial) -> list[str]:
    shown = error if isinstance(error, str) else f"{error:.1e}"
    return [name, settings, shown, duration(seconds), rounded(seconds / ours.seconds)]


def _fixed_sobol(price: Callable[[int], float], exact: float, target: float) -> tuple[int, Trial]:
    """QuantLib's Sobol points are unscrambled, so double them until twice on target, or slow."""
    n, hit = 2**15, None
    while True:
        run = trial(lambda _, n=n: price(n - 1), exact, seeds=2)  # type: ignore[misc]
        if run.rmse <= target and hit:
            return hit
        hit = (n, run) if run.rmse <= target else None
        if run.seconds > 3:
            return n, run
        n *= 2


def _sobol_row(
    price: Callable[[int], float], exact: float, target: float, ours: Trial
) -> list[str]:
    n, run = _fixed_sobol(price, exact, target)
    error = f"{run.rmse:.1e}, one run" + ("" if run.rmse <= target else ", not there yet")
    return _row("QuantLib", f"Sobol, {n:,} paths, no error bar", error, run.seconds, ours)


def _pyfeng_qe(model: mc.Heston, exact: float) -> tuple[str, Trial]:
    """PyFENG's QE at its best. It is the same scheme as ours, so mclib measures its bias."""
    plans = []
    for steps in (6, 8, 10, 12, 16, 20, 24, 32):
        f = problems.heston_integrand(model, steps)
        bias = mc.estimate(f, 2**21, 0, mc.Sobol(4)).value - exact
        for match in (False, True) if abs(bias) < HESTON_TARGET else ():
            price = partial(peers.pyfeng_heston, model, "HestonMcAndersen2008", steps)
            run = trial(partial(price, 1, match_forward=match), exact, seeds=200, first=1000)
            seconds = run.seconds_to(HESTON_TARGET, bias)
            plans.append((seconds, steps, math.ceil(seconds / run.seconds), match))
    _, steps, batches, match = min(plans)
    price = partial(peers.pyfeng_heston, model, "HestonMcAndersen2008", steps, batches)
    settings = f"QE, {steps} steps, {batches * peers.BATCH:,} paths" + ", forward matched" * match
    return settings, trial(partial(price, match_forward=match), exact)


def heston() -> None:
    ratios, on_target = [], []

    def rows(number: int, model: mc.Heston) -> Iterator[list[str]]:
        exact, (steps, n) = mc.exact_price(model, problems.CALL), problems.HESTON_SETTINGS[number]
        ours = trial(lambda seed: problems.heston_recipe(number, seed).value, exact, OUR_SEEDS)
        yield _row("**mclib**", f"{steps} steps, {n:,} paths", ours.rmse, ours.seconds, ours)
        settings, theirs = _pyfeng_qe(model, exact)
        yield _row("PyFENG", settings, theirs.rmse, theirs.seconds, ours)
        ratios.append(theirs.seconds / ours.seconds)
        on_target.append(ours.rmse <= HESTON_TARGET)

        poisson = partial(peers.pyfeng_heston, model, "HestonMcChoiKwok2023PoisGe", 1, 1)
        quantlib = partial(peers.quantlib_heston, model, "pseudorandom", steps, 2_000)
        compiled = peers.financepy(model, "QUADEXP", steps, paths=10_000, seeds=200)
        for name, how, run in [
            ("PyFENG", "Poisson-gamma, 1 step", trial(poisson, exact, 200)),
            ("QuantLib", f"QE, antithetic, {steps} steps", trial(quantlib, exact, 200)),
            (
                "FinancePy",
                f"QE, {steps} steps",
                Trial(compiled["seconds"], 0, compiled["variance"]),
            ),
        ]:
            yield _row(name, how, "extrapolated", run.seconds_to(HESTON_TARGET), ours)
        sobol = partial(peers.quantlib_heston, model, "lowdiscrepancy", steps, seed=1)
        yield _sobol_row(sobol, exact, HESTON_TARGET, ours)

    for number, model in HESTON.items():
        print_table(f"Heston call, set {number}, to 0.001", HEAD, rows(number, model))
    mean = float(np.exp(np.mean(np.log(ratios))))
    print(
        f"\nAgainst PyFENG's QE the geometric mean is {rounded(mean)}× and the least is "
        f"{rounded(min(ratios))}×. Targets of 40× and 15×: "
        f"{verdict(mean >= 40 and min(ratios) >= 15 and all(on_target))}."
    )


def asian() -> None:
    ours = trial(lambda seed: problems.asian_recipe(seed).value, ASIAN_PRICE, OUR_SEEDS)
    n, runs = peers.BATCH, [trial(partial(peers.qmcpy_asian, peers.BATCH), ASIAN_PRICE)]
    while runs[-1].rmse > ASIAN_TARGET:
        n *= 2
        runs.append(trial(partial(peers.qmcpy_asian, n), ASIAN_PRICE))
    errors, times = np.log([(run.rmse, run.seconds) for run in runs[:-3:-1]]).T
    qmcpy = float(np.exp(np.interp(np.log(ASIAN_TARGET), errors, times)))
    quantlib = trial(partial(peers.quantlib_asian, "pseudorandom", 5_000), ASIAN_PRICE, 200)
    slow = quantlib.seconds_to(ASIAN_TARGET)
    sobol = partial(peers.quantlib_asian, "lowdiscrepancy", seed=1)

    rows = [
        _row("**mclib**", "4,096 paths and a pilot of 512", ours.rmse, ours.seconds, ours),
        _row("QMCPy", f"control, {n // 2:,} to {n:,} paths", "interpolated", qmcpy, ours),
        _row("QuantLib", "pseudo-random, control", "extrapolated", slow, ours),
        _sobol_row(sobol, ASIAN_PRICE, ASIAN_TARGET, ours),
    ]
    print_table("Asian call with 12 fixings, to 0.00001", HEAD, rows)
    met = ours.rmse <= ASIAN_TARGET and qmcpy >= 10 * ours.seconds and slow >= 1e3 * ours.seconds
    print(f"\nTargets of 10× QMCPy and 1,000× QuantLib's pseudo-random engine: {verdict(met)}.")
