"""An independent check, on seeded random parameters."""

import numpy as np
import pytest

import mclib as mc
from mclib.notebook import muted_warnings
from tests.helpers import assert_close

ql = pytest.importorskip("QuantLib", reason="needs the dev extra: python run.py install dev")
from benchmarks import quantlib_bridge as bridge  # noqa: E402


def npv(option, engine):
    option.setPricingEngine(engine)
    return option.NPV()


def gbm_cases(count):
    rng = np.random.default_rng(1)
    for _ in range(count):
        s0, r, sigma, dividend = rng.uniform([50, -0.02, 0.05, 0], [150, 0.1, 0.7, 0.06])
        days = np.sort(rng.choice(np.arange(1, 1_081), rng.integers(2, 9), replace=False))
        yield mc.GBM(s0, r, sigma, dividend), s0 * rng.uniform(0.7, 1.4), days / 360


@pytest.mark.parametrize("kind", [mc.Call, mc.Put, mc.DigitalCall, mc.DigitalPut])
def test_european(kind):
    for model, strike, times in gbm_cases(300):
        contract = kind(strike, times[-1])
        engine = ql.AnalyticEuropeanEngine(bridge.gbm_process(model))
        theirs = npv(bridge.european_option(contract), engine)
        assert mc.exact_price(model, contract) == pytest.approx(theirs, abs=1e-11)


@pytest.mark.parametrize("kind", [mc.AsianCall, mc.AsianPut])
def test_geometric_asian(kind):
    for model, strike, times in gbm_cases(300):
        contract = kind(strike, times, "geometric")
        engine = ql.AnalyticDiscreteGeometricAveragePriceAsianEngine(bridge.gbm_process(model))
        theirs = npv(bridge.asian_option(contract), engine)
        assert mc.exact_price(model, contract) == pytest.approx(theirs, abs=1e-10)


@pytest.mark.parametrize("kind", [mc.Call, mc.Put])
def test_heston(kind):
    rng = np.random.default_rng(2)
    for gbm, strike, times in gbm_cases(300):
        variance = rng.uniform([0.005, 0.1, 0.005, 0.05, -0.95], [0.3, 6, 0.3, 1.5, 0.95])
        model, contract = mc.Heston(gbm.s0, gbm.r, *variance, gbm.dividend), kind(strike, times[-1])
        engine = ql.AnalyticHestonEngine(ql.HestonModel(bridge.heston_process(model)), 1e-13, 10**6)
        theirs = npv(bridge.european_option(contract), engine)
        assert mc.exact_price(model, contract) == pytest.approx(theirs, abs=1e-8)


@pytest.mark.parametrize("kind", [mc.AsianCall, mc.AsianPut])
def test_simulated_arithmetic_asian(kind):
    for seed, (model, strike, times) in enumerate(gbm_cases(50)):
        contract = kind(strike, times)
        engine = ql.ChoiAsianEngine(bridge.gbm_process(model), 20, 2**20)
        theirs = npv(bridge.asian_option(contract), engine)
        conditional = mc.conditional_payoff(model, contract, integrate_out="geometric")
        with muted_warnings():
            result = mc.estimate(mc.principal_components(conditional), 2**14, seed, mc.Sobol())
            assert_close(result, theirs, bias=1e-6)
            if theirs > 0.5:  # otherwise too few plain paths pay
                assert_close(mc.estimate(mc.discounted_payoff(model, contract), 5e4, seed), theirs)
