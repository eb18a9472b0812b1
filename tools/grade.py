"""Mark a folder of submitted notebooks with nbgrader. This runs the students' code as you."""

import argparse
import csv
import json
import re
import sys
from dataclasses import asdict, dataclass, fields
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Gradebook

from tools import solutions
from tools.nbgrader_course import ASSIGNMENT, COURSE_ID, generated_course, nbgrader


@dataclass
class Marks:
    """One row of the CSV. A submission that could not be marked has empty marks, not zero."""

    student: str
    file: str
    assignment: str = ""
    status: str = "error"
    marks: str = ""
    out_of: str = ""
    tasks: str = ""
    notes: str = ""
    student_id_used: str = ""
    comment_out_of: str = ""
    comment: str = ""


def read_submission(path: Path) -> NotebookNode:
    """Read a notebook, also after an editor has added a byte-order mark or saved it as UTF-16."""
    try:
        notebook = nbformat.reads(json.dumps(json.loads(path.read_bytes())), as_version=4)
        nbformat.validate(notebook, relax_add_props=True)
    except Exception as error:
        cause = (str(error) or type(error).__name__).splitlines()[0]
        raise ValueError(f"not a readable notebook: {cause}") from None
    return notebook


def graded_cells(notebook: NotebookNode) -> dict[str, NotebookNode]:
    return {
        cell.metadata.nbgrader.get("grade_id", ""): cell
        for cell in notebook.cells
        if "nbgrader" in cell.metadata
    }


def assignment_of(notebook: NotebookNode) -> str:
    """Recognise the assignment by its answer cells, since students rename files."""
    present = graded_cells(notebook)
    for path in solutions():
        for name, cell in graded_cells(nbformat.read(path, as_version=4)).items():
            if cell.cell_type == "code" and cell.metadata.nbgrader.solution and name in present:
                return path.stem
    raise ValueError("has none of the homework's answer cells; was it made from a template?")


def mark(course: Path, key: str, path: Path, row: Marks, timeout: int) -> None:
    """Autograde one file as the nbgrader student `key`, and fill in `row`."""
    notebook = read_submission(path)
    row.assignment = assignment_of(notebook)
    comment = graded_cells(notebook).get("comment")
    row.comment = comment.source.removeprefix("YOUR ANSWER HERE").strip() if comment else ""
    for cell in notebook.cells:
        if used := re.match(r"""STUDENT_ID = ["']?([^"'#\n]*)""", cell.source):
            row.student_id_used = used[1].strip()

    name = Path(key, ASSIGNMENT, f"{row.assignment}.ipynb")
    (course / "submitted" / name).parent.mkdir(parents=True)
    nbformat.write(notebook, course / "submitted" / name)
    options = ["--student", key, f"--Execute.timeout={timeout}"]
    if problem := nbgrader(course, "autograde", ASSIGNMENT, *options, timeout=6 * timeout + 20):
        raise ValueError(problem)

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}", COURSE_ID) as book:
        result = book.find_submission_notebook(row.assignment, ASSIGNMENT, key)
        row.marks, row.out_of = f"{result.code_score:g}", f"{result.max_code_score:g}"
        row.comment_out_of = f"{result.max_written_score:g}"
        row.tasks = "; ".join(
            f"{grade.name.removesuffix('-check')}: {grade.score:g}"
            for grade in sorted(result.grades, key=lambda grade: grade.name)
            if grade.cell_type == "code"
        )
    errors = [
        (cell.metadata.get("nbgrader", {}).get("grade_id", "own cell"), output)
        for cell in nbformat.read(course / "autograded" / name, as_version=4).cells
        for output in cell.get("outputs", [])
        if output.output_type == "error"
    ]
    stuck = {where for where, e in errors if e.ename in ("KeyboardInterrupt", "CellTimeoutError")}
    notes = {
        where: f"stopped after {timeout} s"
        if where in stuck
        else f"{e.ename}: {e.evalue}".removeprefix("AssertionError: ").splitlines()[0]
        for where, e in errors
    }
    row.notes = " | ".join(f"{where}: {note}" for where, note in notes.items())
    row.status = "timed out" if stuck else "graded"


def submissions(folder: Path) -> list[Path]:
    """Every file handed in, leaving out hidden files and the litter of Jupyter and zip tools."""
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and (path.suffix.lower() != ".csv" or path.parent != folder)
        and not any(part.startswith((".", "__")) for part in path.relative_to(folder).parts)
    )


def spreadsheet_safe(text: str) -> str:
    """Stop a spreadsheet from taking a student's words for a formula."""
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def main() -> None:
    parser = argparse.ArgumentParser(prog="python run.py grade", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds STUDENT/any.ipynb or STUDENT.ipynb")
    parser.add_argument("--out", type=Path, default=Path("marks.csv"), help="default: marks.csv")
    parser.add_argument("--timeout", type=int, default=60, help="seconds for a cell (default: 60)")
    args = parser.parse_args()
    paths = submissions(args.folder)
    if not paths:
        parser.error(f"found no submissions in the folder {args.folder}")
    if args.timeout < 1:
        parser.error(f"--timeout must be at least 1, got {args.timeout}")
    if args.out.exists():
        parser.error(f"{args.out} exists and may hold your own marks; move it, or give --out")
    args.out.parent.mkdir(parents=True, exist_ok=True)

    # The byte-order mark makes Excel read the file as UTF-8.
    with generated_course() as course, args.out.open("x", newline="", encoding="utf-8-sig") as out:
        writer = csv.writer(out)
        writer.writerow(field.name for field in fields(Marks))
        for number, path in enumerate(paths):
            relative = path.relative_to(args.folder)
            student = relative.parts[0] if len(relative.parts) > 1 else path.stem
            row = Marks(student, relative.as_posix())
            try:
                mark(course, f"s{number}", path, row, args.timeout)
            except Exception as error:  # one bad submission must not cost the others their marks
                row.notes = str(error)
            writer.writerow(spreadsheet_safe(text) for text in asdict(row).values())
            out.flush()
            outcome = f"{row.marks}/{row.out_of}" if row.marks else row.notes
            line, encoding = f"{row.file}: {row.status}, {outcome}", sys.stdout.encoding
            print(line.encode(encoding, "replace").decode(encoding), flush=True)
    print(f"Wrote {args.out}. The written comments in it are for you to mark.")


if __name__ == "__main__":
    main()
