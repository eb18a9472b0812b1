from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

import mclib as mc
from mclib.notebook import muted_warnings
from tests.helpers import CALL, STOCK, assert_close

ROUGH = mc.Heston(100, 0.03, v0=0.04, kappa=0.5, theta=0.04, nu=1, rho=-0.9, dividend=0.01)


def andersen_step(m, v, z_v, z_s, dt):
    """One QE step in Andersen's own notation, with his martingale correction."""
    e = np.exp(-m.kappa * dt)
    mean = m.theta + (v - m.theta) * e
    psi = m.nu**2 * (1 - e) / m.kappa * (v * e + m.theta * (1 - e) / 2) / mean**2
    k1, k2 = dt / 2 * (m.kappa * m.rho / m.nu - 0.5) + np.array([-1, 1]) * m.rho / m.nu
    k3 = dt / 2 * (1 - m.rho**2)
    big_a = k2 + k3 / 2
    if psi <= 1.5:
        b2 = 2 / psi - 1 + np.sqrt(2 / psi * (2 / psi - 1))
        a = mean / (1 + b2)
        new = a * (np.sqrt(b2) + z_v) ** 2
        log_mgf = big_a * b2 * a / (1 - 2 * big_a * a) - np.log(1 - 2 * big_a * a) / 2
    else:
        p = (psi - 1) / (psi + 1)
        beta = (1 - p) / mean
        new = 0 if ndtr(z_v) <= p else np.log((1 - p) / ndtr(-z_v)) / beta
        log_mgf = np.log(p + beta * (1 - p) / (beta - big_a))
    k0 = -log_mgf - (k1 + k3 / 2) * v
    return new, (m.r - m.dividend) * dt + k0 + k1 * v + k2 * new + np.sqrt(k3 * (v + new)) * z_s


@pytest.mark.parametrize("v0", [0, 0.001, 0.04, 0.5])
@pytest.mark.parametrize("rho", [-0.9, 0.6])
def test_qe_is_andersens_scheme(v0, rho):
    model = replace(ROUGH, v0=v0, rho=rho)
    z = np.random.default_rng(1).standard_normal((50, 2))
    variance, growth = np.array([andersen_step(model, v0, *row, 0.1) for row in z]).T
    assert model.variance_paths(z[:, :1], [0, 0.1])[:, 1] == pytest.approx(variance, abs=1e-12)
    assert model.paths(z, [0, 0.1])[:, 1] == pytest.approx(100 * np.exp(growth), rel=1e-12)


@pytest.mark.parametrize("boundary, repair", [("absorb", lambda v: max(v, 0)), ("reflect", abs)])
def test_milstein_step_and_its_boundary(boundary, repair):
    with pytest.warns(mc.MonteCarloWarning, match='scheme="qe"'):
        model = replace(ROUGH, scheme="milstein", boundary=boundary, v0=0.02)
    dw = np.linspace(-1, 1, 41)
    raw = 0.02 + 0.5 * (0.04 - 0.02) * 0.1 + np.sqrt(0.02) * dw + (dw**2 - 0.1) / 4
    assert raw.min() < 0
    stepped = model.variance_paths(dw[:, None] / np.sqrt(0.1), [0, 0.1])[:, 1]
    assert stepped == pytest.approx([repair(v) for v in raw], abs=1e-14)


def test_martingale_correction_holds_for_long_steps():
    f = mc.conditional_payoff(ROUGH, mc.Stock(4), steps=2)
    assert_close(mc.estimate(f, 2**18, 1, mc.Sobol()), mc.exact_price(ROUGH, mc.Stock(4)))


def test_qe_refuses_steps_with_no_finite_mean():
    with pytest.raises(ValueError, match="more steps"):
        mc.estimate(mc.discounted_payoff(replace(ROUGH, rho=0.9), mc.Stock(10), 1), 100, 1)


def test_milstein_bias_on_the_first_set_of_the_study():
    model = mc.Heston(100, 0, 0.02, 0.5, 0.05, 0.3, -0.4, scheme="milstein")
    f = mc.principal_components(mc.conditional_payoff(model, CALL, 50))
    assert_close(mc.estimate(f, 2**18, 1, mc.Sobol()), 5.89182377 - 0.003, bias=5e-4)


def test_conditioning_is_the_plain_payoff_at_full_correlation():
    model, z = replace(ROUGH, rho=-1), np.random.default_rng(1).standard_normal((100, 20))
    mixed = mc.conditional_payoff(model, [CALL, STOCK], 10)(z[:, :10])
    assert mixed == pytest.approx(mc.discounted_payoff(model, [CALL, STOCK], 10)(z))


def test_contracts_with_different_maturities_share_the_paths():
    model = replace(ROUGH, nu=0.3)
    contracts = [mc.Put(95, 0.3), mc.Straddle(100, 1), mc.Call(90, 0)]
    for payoff in (mc.discounted_payoff, mc.conditional_payoff):
        f = payoff(model, contracts)
        for k, contract in enumerate(contracts):
            with muted_warnings():
                result = mc.estimate(mc.Integrand(lambda z, f=f, k=k: f(z)[:, k], f.dim), 2e4, 1)
            assert_close(result, mc.exact_price(model, contract))
