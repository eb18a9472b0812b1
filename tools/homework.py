"""Make the student templates from the solutions. A file that holds answers is never touched."""

import argparse
import copy
import hashlib
import json
import re
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools import TEMPLATES
from tools.nbgrader_course import ASSIGNMENT, generated_course


def fingerprint(notebook: NotebookNode) -> str:
    """A hash of everything that a student could have typed."""
    sources = [cell.source for cell in notebook.cells]
    return hashlib.sha256(json.dumps(sources).encode()).hexdigest()


def is_untouched(path: Path) -> bool:
    """Whether the file is a template exactly as generated, perhaps run but not edited."""
    try:
        notebook = nbformat.read(path, as_version=4)
        return bool(notebook.metadata.homework.fingerprint == fingerprint(notebook))
    except Exception:  # if we cannot read it, we cannot know that it holds no work
        return False


def templates() -> dict[str, NotebookNode]:
    """The student version of each solution, by file name."""
    with generated_course() as course:
        released = sorted((course / "release" / ASSIGNMENT).glob("*.ipynb"))
        return {path.name: nbformat.read(path, as_version=4) for path in released}


def write(notebooks: dict[str, NotebookNode], folder: Path, student_id: str = "") -> list[Path]:
    """Write the templates into `folder`, and return the files left alone because of edits."""
    folder.mkdir(parents=True, exist_ok=True)
    kept = []
    for name, original in notebooks.items():
        notebook = copy.deepcopy(original)
        for cell in notebook.cells:
            cell.source = cell.source.replace('STUDENT_ID = ""', f'STUDENT_ID = "{student_id}"')
        notebook.metadata.homework.fingerprint = fingerprint(notebook)
        if (folder / name).exists() and not is_untouched(folder / name):
            kept.append(folder / name)
        else:
            nbformat.write(notebook, folder / name)
    return kept


def main() -> None:
    parser = argparse.ArgumentParser(prog="python run.py homework", description=__doc__)
    parser.add_argument("--out", type=Path, help="where to write (default: notebooks/homework)")
    parser.add_argument(
        "--students", nargs="+", metavar="ID", help="write OUT/ID/ with each student's parameters"
    )
    args = parser.parse_args()
    if args.students and not args.out:
        parser.error("--students needs --out, a folder for the personal copies")
    for student in args.students or []:
        if not re.fullmatch(r"\w[\w.@+-]*", student):
            parser.error(f"an ID names a folder, so use letters, digits and _.@+-; got {student!r}")

    notebooks, out = templates(), args.out or TEMPLATES
    students = args.students or [""]
    kept = [path for student in students for path in write(notebooks, out / student, student)]
    print(f"Wrote {len(notebooks) * len(students) - len(kept)} notebooks to {out}")
    if kept:
        sys.exit(
            "Left alone, because they were edited. Move them away to get fresh copies:\n"
            + "\n".join(f"  {path}" for path in kept)
        )


if __name__ == "__main__":
    main()
