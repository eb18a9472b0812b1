import csv

import numpy as np

import mclib as mc
from tools import ROOT

GBM = mc.GBM(s0=100, r=0.05, sigma=0.2)
CALL = mc.Call(strike=100, maturity=1)
STOCK = mc.Stock(maturity=1)
SAMPLERS = {
    "independent": None,
    "stratified": mc.Stratified(16),
    "hypercube": mc.LatinHypercube(),
    "matched": mc.MomentMatched(),
    "sobol": mc.Sobol(),
}


def published(name):
    with (ROOT / "data" / f"{name}.csv").open() as file:
        return [
            {key: text if text[0].isalpha() else float(text) for key, text in row.items()}
            for row in csv.DictReader(file)
        ]


def evenly(m):
    return np.arange(1, m + 1) / m


def assert_close(result, exact, bias=1e-9):
    """Within 4.5 standard errors, plus any known bias or rounding of the reference."""
    assert abs(result.value - exact) <= 4.5 * result.stderr + bias, (result, exact)


def controlled(model, contract, controls, steps=None, payoff=mc.discounted_payoff, seed=1):
    f = payoff(model, [contract, *controls], steps)
    means = [mc.exact_price(model, control) for control in controls]
    return mc.control_variate(f, means, mc.pilot_beta(f, 5_000, seed))


def techniques(model, contract, steps=None):
    """Every technique that applies, as an integrand."""
    f = mc.discounted_payoff(model, contract, steps)
    found = {
        "plain": f,
        "antithetic": mc.antithetic(f),
        "control": controlled(model, contract, [mc.Stock(contract.maturity)], steps),
        "shift": mc.shift_mean(f, 0.3 / f.dim**0.5),
        "scale": mc.scale_volatility(f, 1 + 0.2 / f.dim),
        "bridge": mc.brownian_bridge(f),
        "components": mc.principal_components(f),
    }
    if isinstance(model, mc.GBM):
        for which in ("last", "first", "geometric"):
            found[which] = mc.conditional_payoff(model, contract, steps, integrate_out=which)
    elif len(contract.times) == 1:
        found["conditional"] = mc.conditional_payoff(model, contract, steps)
    return found
