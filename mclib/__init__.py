"""Variance reduction for Monte Carlo option pricing.

    model + contract -> integrand -> technique(s) -> estimate(sampler) -> Estimate -> tables

Every simulation is a function of independent standard normals, an *integrand*. A technique either
turns an integrand into another with the same mean, or changes how the normals are drawn.
"""

from mclib.conditional import conditional_payoff
from mclib.contracts import (
    AsianCall,
    AsianPut,
    Call,
    DigitalCall,
    DigitalPut,
    Put,
    Stock,
    Straddle,
)
from mclib.estimation import estimate
from mclib.exact import exact_price
from mclib.heston import Heston
from mclib.importance import scale_volatility, shift_mean
from mclib.integrand import Integrand
from mclib.mode import optimal_shift
from mclib.models import GBM
from mclib.payoffs import discounted_payoff
from mclib.replicated import LatinHypercube, MomentMatched, Sobol
from mclib.results import Estimate, compare
from mclib.rotations import brownian_bridge, principal_components
from mclib.samplers import Independent
from mclib.stratified import Stratified
from mclib.tables import Table
from mclib.techniques import antithetic, control_variate, pilot_beta
from mclib.validation import MonteCarloWarning

__all__ = [
    "GBM", "Heston",
    "Call", "Put", "Straddle", "DigitalCall", "DigitalPut", "Stock", "AsianCall", "AsianPut",
    "exact_price", "Integrand", "discounted_payoff", "conditional_payoff",
    "antithetic", "pilot_beta", "control_variate",
    "shift_mean", "scale_volatility", "optimal_shift", "brownian_bridge", "principal_components",
    "Independent", "Stratified", "LatinHypercube", "MomentMatched", "Sobol",
    "estimate", "Estimate", "compare", "Table", "MonteCarloWarning",
]  # fmt: skip
