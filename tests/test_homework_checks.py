import re

import nbformat
import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import mclib as mc
from mclib import homework
from mclib.homework.expected import expected
from mclib.homework.feedback import HINTS, Mistake, review
from mclib.homework.tasks import TASKS, model_of
from tests import other_solutions
from tools import solutions

SOURCES = {
    cell.id: cell.source for path in solutions() for cell in nbformat.read(path, as_version=4).cells
}


def original(task, *edits):
    """The worked solution, with each (pattern, replacement) applied to its source."""
    source, namespace = SOURCES[task], {"np": np, "mc": mc, "ndtr": ndtr, "ndtri": ndtri}
    for pattern, replacement in edits:
        source, changes = re.subn(pattern, replacement, source)
        assert changes, pattern
    exec(source, namespace)
    return namespace[task]


def reseeded(answer, offset):
    return lambda p, n, seed: answer(p, n, 100 * offset + seed)


def hint_for(task, answer):
    with pytest.raises(Mistake) as caught:
        review(TASKS[task], answer, [TASKS[task].parameters("")])
    return next((name for name, text in HINTS.items() if text in str(caught.value)), caught.value)


@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize("style", ["original", "other"])
def test_correct_solutions_pass_on_200_seeds(task, style):
    answer = original(task) if style == "original" else getattr(other_solutions, task)
    for offset in range(200):
        market = TASKS[task].parameters(f"student{offset % 10}" if offset % 10 else "")
        review(TASKS[task], reseeded(answer, offset), [market])


@pytest.mark.parametrize("task", TASKS)
def test_a_solution_that_ignores_its_seed_passes(task):
    answer = original(task)
    review(TASKS[task], lambda p, n, seed: answer(p, n, 42), [])


IMPORTANCE = ["shifted_put", "shifted_asian_call"]
WEIGHT = r"weight = np.exp\((.*)\)"
MISTAKES = [
    *((task, "dividend", (r"p\.r - p\.dividend", "p.r")) for task in TASKS),
    *((task, "discount", (r"np\.exp\(-p\.r \* [^)]*\)", "1")) for task in TASKS),
    *(
        (task, "ito", (r" - p\.sigma\*\*2 / 2", ""))
        for task in TASKS
        if "sigma" in TASKS[task].textbook
    ),
    *((task, "ito", (r" - spread / 2", " - spread * 2")) for task in ["first_step_put"]),
    ("mixing_asset_call", "ito", (r" - p\.rho\*\*2 \* total / 2", "")),
    ("mixing_asset_call", "correlation", (r"\(1 - p\.rho\*\*2\) \* total", "total")),
    ("antithetic_call", "pooled", (r"y = \(.*\n.*", "y = np.append(payoff(z), payoff(-z))\n"
                                   "    return y.mean(), y.std() / np.sqrt(2 * n)")),
    ("antithetic_call", "pooled", (r"y = \(.*", "y = np.append(payoff(z), payoff(-z))")),
    ("antithetic_call", "fresh normals",
     (r"payoff\(-z\)", "payoff(-np.random.default_rng([seed, 1]).standard_normal(z.shape))")),
    ("controlled_digital", "beta sign", ("y - beta", "y + beta")),
    ("controlled_asian_put", "beta sign", ("y - beta", "y + beta")),
    ("controlled_digital", "dividend", (r" \* np\.exp\(-p\.dividend \* p\.maturity\)", "")),
    *((task, "no ratio", (WEIGHT, "weight = 1")) for task in IMPORTANCE),
    *((task, "inverted ratio", (WEIGHT, r"weight = 1 / np.exp(\1)")) for task in IMPORTANCE),
    ("shifted_put", "inverted ratio", (r"-mu \* z", "mu * z")),
    *(("last_step_call", "adjusted strike", (r"value, forward - adjusted", f"value, {wrong}"))
      for wrong in ("forward", "0", "np.nan")),
    ("plain_call", "no root n", (r" / np\.sqrt\(n\)", "")),
    ("plain_call", "maturity", (r"dt = p\.maturity", "dt = 1")),
    ("plain_call", "basic", (r"np\.sqrt\(dt\)", "dt")),
    ("stratified_put", "plain", (r"return .*", "return y.mean(), y.std() / np.sqrt(n)")),
]  # fmt: skip


@pytest.mark.parametrize("task, hint, edit", MISTAKES)
def test_each_mistake_gets_its_own_hint(task, hint, edit):
    answer = original(task, edit)
    assert {hint_for(task, reseeded(answer, offset)) for offset in range(5)} == {hint}


def plain_monte_carlo(task):
    def answer(p, n, seed):
        amounts, contracts = zip(*TASKS[task].portfolio(vars(p)))
        f = mc.discounted_payoff(model_of(vars(p)), contracts, vars(p).get("steps"))
        y = f(np.random.default_rng(seed).standard_normal((n, f.dim))) @ amounts
        return y.mean(), y.std() / n**0.5

    return answer


@pytest.mark.parametrize("task", [task for task in TASKS if task != "plain_call"])
def test_plain_monte_carlo_is_not_the_technique(task):
    assert hint_for(task, plain_monte_carlo(task)) == "plain"


@pytest.mark.parametrize("task", TASKS)
def test_a_constant_fails(task):
    truth = expected(TASKS[task], TASKS[task].parameters(""))
    assert hint_for(task, lambda p, n, seed: (truth.price, truth.spread / 100)) == "constant"


def test_shortcuts_fail():
    def with_library(p, n, seed):
        f = mc.discounted_payoff(model_of(vars(p)), mc.Call(p.strike, p.maturity))
        result = mc.estimate(mc.antithetic(f), n, seed)
        return result.value, result.stderr

    def with_formula(p, n, seed):
        exact = mc.exact_price(model_of(vars(p)), mc.Call(p.strike, p.maturity))
        return exact, other_solutions.antithetic_call(p, n, seed)[1]

    def with_borrowed_error_bar(p, n, seed):
        price = plain_monte_carlo("controlled_asian_put")(p, n, seed)[0]
        return price, other_solutions.controlled_asian_put(p, n, seed)[1]

    assert hint_for("antithetic_call", with_library) == "library"
    assert hint_for("antithetic_call", with_formula) == "formula"
    assert hint_for("controlled_asian_put", with_borrowed_error_bar) in HINTS


@pytest.mark.parametrize(
    "code, message",
    [
        ("", "not answered yet"),
        ("def plain_call(p, n, seed): raise NotImplementedError()", "not answered yet"),
        ("def plain_call(p, n, seed): return p.spot", "raised AttributeError"),
        ("def plain_call(p, n, seed): raise SystemExit", "raised SystemExit"),
        ("def plain_call(p, n, seed): pass", "return two numbers"),
        ("def plain_call(p, n, seed): return [1, 2, 3], 4", "return two numbers"),
        ("def plain_call(): return 1, 2", "raised TypeError"),
    ],
)
def test_broken_answers_get_a_message_and_no_traceback(code, message, capsys):
    exec(f"{code}\nhomework.check('plain_call')", {"homework": homework})
    assert message in capsys.readouterr().out


def test_parameters_of_an_id_never_change():
    assert vars(homework.parameters("plain_call", "s1234")) == {
        "s0": 100.0,
        "strike": 100.0,
        "r": 0.0275,
        "dividend": 0.015,
        "maturity": 1,
        "sigma": 0.194,
        "steps": 10,
    }
    assert homework.parameters("antithetic_call", "s1234") == homework.parameters(
        "plain_call", "s1234"
    )
    assert len({repr(homework.parameters("mixing_put", k)) for k in range(100)}) >= 99
