"""What the homework notebooks call: each student's parameters, and the checks on their answers.

An answer is a function `answer(p, n, seed)` that returns `(price, standard error)`. These calls
find it by name in the notebook that calls them, so an unanswered task is no error.
"""

import sys
from types import SimpleNamespace
from typing import Any

from mclib.homework.feedback import Mistake, call, review
from mclib.homework.tasks import find_task
from mclib.results import Estimate
from mclib.tables import Table

__all__ = ["parameters", "check", "report", "require"]


def parameters(task: str, student_id: str | int = "") -> SimpleNamespace:
    """The market and contract of a task: the textbook's, or the same ones each time for an ID.

    >>> parameters("plain_call")
    namespace(s0=100, strike=100, r=0.06, dividend=0.03, maturity=1, sigma=0.2, steps=10)
    >>> parameters("plain_call", "ada") == parameters("plain_call", " Ada ")
    True
    """
    return SimpleNamespace(**find_task(task).parameters(student_id))


def check(task: str) -> None:
    """Try the function named `task` in several markets, and print what a teaching assistant would.

    >>> check("plain_call")
    plain_call: not answered yet. Write the function in the cell above, and run that cell.
    """
    try:
        _review_in(sys._getframe(1).f_globals, task, {})
    except Mistake as mistake:
        print(f"{task}: {mistake}")
    else:
        print(f"{task}: correct. The price and its error bar are right in every market tried.")


def require(task: str, **market: float) -> None:
    """The grader's check. It also tries this `market`, and raises AssertionError with the hint.

    >>> require("plain_call", sigma=0.3)
    Traceback (most recent call last):
    AssertionError: not answered yet. Write the function in the cell above, and run that cell.
    """
    try:
        _review_in(sys._getframe(1).f_globals, task, market)
    except Mistake as mistake:
        raise AssertionError(str(mistake)) from None


def report(*tasks: str, n: int = 10_000) -> Table:
    """What the student's functions return for the student's own parameters.

    >>> report("plain_call")
                        price
    plain_call  no result yet
    """
    notebook = sys._getframe(1).f_globals
    rows: dict[str, dict[str, object]] = {}
    for task in tasks:
        p = find_task(task).parameters(notebook.get("STUDENT_ID", ""))
        try:
            rows[task] = {"price": Estimate(*call(notebook.get(task), p, n, seed=1), n, n)}
        except Mistake:
            rows[task] = {"price": "no result yet"}
    return Table(rows)


def _review_in(notebook: dict[str, Any], task: str, market: dict[str, float]) -> None:
    found = find_task(task)
    own = found.parameters(notebook.get("STUDENT_ID", ""))
    review(found, notebook.get(task), [own, found.trial(**market)] if market else [own])
