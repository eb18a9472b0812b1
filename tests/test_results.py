import math
import subprocess
import sys

import pytest

import mclib as mc


@pytest.mark.parametrize(
    "value, stderr, text",
    [
        (9.135195, 0.0721, "9.135 ± 0.072"),
        (9.135195, 0.0996, "9.14 ± 0.10"),
        (12345.6, 234, "12350 ± 230"),
        (1e9 + 0.00123, 0.0031, "1000000000.0012 ± 0.0031"),
        (1.060229e-6, 7.8e-9, "1.0602e-06 ± 7.8e-09"),
        (-0.001, 0.5, "0.00 ± 0.50"),
        (0.9944657, 0, "0.9944657 ± 0"),
        (0, 0, "0 ± 0"),
    ],
)
def test_prints_the_digits_that_the_error_supports(value, stderr, text):
    assert str(mc.Estimate(value, stderr, 100, 100)) == text


def test_interval_at_another_level():
    assert mc.Estimate(0, 1, 10**9, 10**9).ci(0.99) == pytest.approx((-2.575829, 2.575829))


def test_compare_charges_for_evaluations_and_survives_zero_errors():
    estimates = {
        "plain": mc.Estimate(10.2, 0.2, 100, 100),
        "pairs": mc.Estimate(9.9, 0.1, 100, 200),
        "<exact>": mc.Estimate(10, 0, 100, 100),
    }
    table = mc.compare(estimates, exact=10)
    assert [row["variance ratio"] for row in table.rows.values()] == [1, 2, math.inf]
    assert table.rows["pairs"]["s.e. off"] == pytest.approx(-1)
    assert "&lt;exact&gt;" in table._repr_html_() and "n/a" in repr(table)


def test_importing_mclib_loads_no_plotting():
    code = "import sys, mclib; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
