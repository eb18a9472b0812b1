"""A throwaway nbgrader course made from the solutions. Templates and marks both come from it."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tools import SOLUTIONS, solutions

ASSIGNMENT = "homework"  # nbgrader sees one assignment, with a notebook for each of ours
COURSE_ID = "variance-reduction"
CONFIG = f"""
c = get_config()
c.CourseDirectory.course_id = "{COURSE_ID}"
c.OverwriteCells.add_missing_cells = True
"""


def nbgrader(course: Path, *args: str, timeout: float = 600) -> str:
    """Run nbgrader in `course`. Returns "" if all went well, and otherwise its last error."""
    log = course / "nbgrader.log"
    with log.open("wb") as output:
        command = [sys.executable, "-m", "nbgrader", *args]
        process = psutil.Popen(
            command, cwd=course, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
        try:
            if process.wait(timeout) == 0:
                return ""
        except psutil.TimeoutExpired:
            return f"still running after {timeout:g} s, and could not be interrupted"
        finally:
            with suppress(psutil.NoSuchProcess):  # a runaway kernel would outlive nbgrader
                for runaway in [*process.children(recursive=True), process]:
                    with suppress(psutil.NoSuchProcess):
                        runaway.kill()
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
    causes = [line.strip() for line in lines if "Error: " in line]
    return (causes or lines or ["nbgrader failed"])[-1]


@contextmanager
def generated_course() -> Iterator[Path]:
    """A temporary course folder, with the student versions in release/homework."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        course = Path(folder)
        source = course / "source" / ASSIGNMENT
        source.mkdir(parents=True)
        for path in solutions():
            shutil.copy(path, source)
        (course / "nbgrader_config.py").write_text(CONFIG)
        if problem := nbgrader(course, "generate_assignment", ASSIGNMENT):
            sys.exit(f"nbgrader could not make the assignments from {SOLUTIONS}: {problem}")
        yield course
