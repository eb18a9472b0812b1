"""The lessons' shape. nbval checks their outputs."""

import re
import subprocess
import sys

import nbformat
import pytest

from tools import ROOT, lessons
from tools.explorers import corners, explorers_of

each_lesson = pytest.mark.parametrize("lesson", lessons(), ids=lambda path: path.name[:2])


def tags(cell):
    return cell.metadata.get("tags", [])


@each_lesson
def test_shape(lesson):
    cells = nbformat.read(lesson, as_version=4).cells
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    pictured = [
        c for c in cells if any("image/png" in o.get("data", {}) for o in c.get("outputs", []))
    ]
    assert sum("explorer" not in tags(cell) for cell in pictured) >= 3
    assert any("explorer" in tags(cell) for cell in pictured)
    assert prose.count("<details>") >= 3
    for part in ("Predict first", "Where it fails", "Summary", "## Exercises", "## Sources"):
        assert part in prose
    assert not re.search(r"\\newcommand|\\def\b|\\\(|\\\[", prose)
    assert all("slide_type" in cell.metadata.get("slideshow", {}) for cell in cells)
    assert lesson.name in (ROOT / "README.md").read_text(encoding="utf-8")


@each_lesson
def test_outputs_are_compared_and_read_without_a_kernel(lesson):
    notebook = nbformat.read(lesson, as_version=4)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    uncompared = [c for c in code if "nbval" in " ".join([*tags(c), c.source]).lower()]
    assert len(uncompared) <= 2 and all("seconds" in cell.source for cell in uncompared)
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert "widgets" not in notebook.metadata
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
        assert not any("widget" in kind for kind in output.get("data", {}))
        assert ": False" not in output.get("text", "")  # "mclib agrees: False"


@each_lesson
def test_explorers_draw_at_the_ends_of_their_sliders(lesson):
    (explorer,) = explorers_of(lesson)
    pictures = [explorer.picture(**values) for values in corners(explorer)]
    assert all(picture.startswith(b"\x89PNG") for picture in pictures)
    assert len(set(pictures)) > len(pictures) // 2


def test_a_changed_stored_number_fails(tmp_path):
    notebook = nbformat.read(lessons()[0], as_version=4)
    cell = next(
        c for c in notebook.cells if any("price" in o.get("text", "") for o in c.get("outputs", []))
    )
    notebook.cells = notebook.cells[: notebook.cells.index(cell) + 1]
    cell.outputs[0].text = re.sub(
        r"\d", lambda d: str(9 - int(d[0])), cell.outputs[0].text, count=1
    )
    nbformat.write(notebook, tmp_path / "changed.ipynb")
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "changed.ipynb"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 1 and "1 failed" in run.stdout and "outputs differ" in run.stdout


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", ROOT / "docs" / "mclib.md"], ids=lambda p: p.name
)
def test_examples_in_the_docs_print_what_they_say(page, capsys):
    text, namespace = page.read_text(encoding="utf-8"), {}
    examples = re.findall(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", text, flags=re.S)
    assert examples
    for code, printed in examples:
        exec(code, namespace)
        assert capsys.readouterr().out == printed
