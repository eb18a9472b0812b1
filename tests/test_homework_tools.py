import csv
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from tools import ROOT, SOLUTIONS, TEMPLATES, solutions

FIRST = "hw1_antithetic.ipynb"
NAMES = [path.name for path in solutions()]
ANSWERED = Path(__file__).parent / "answered" / "format1_hw1.json"  # as handed in; never regenerate


def read(path):
    return nbformat.read(path, as_version=4)


def command(tool, *args):
    pytest.importorskip("nbgrader", reason="needs the grading extra: python run.py install grading")
    line = [sys.executable, "-m", f"tools.{tool}", *map(str, args)]
    return subprocess.run(line, cwd=ROOT, capture_output=True, text=True)


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("templates")
    assert command("homework", "--out", folder).returncode == 0
    return folder


def test_templates_are_current(generated):
    assert len(NAMES) >= 6
    for name in NAMES:
        assert read(TEMPLATES / name) == read(generated / name), "run: python run.py homework"


@pytest.mark.parametrize("name", NAMES)
def test_templates_leak_nothing(name):
    template = read(TEMPLATES / name)
    text = "\n".join(cell.source for cell in template.cells)
    secrets = []
    for cell in read(SOLUTIONS / name).cells:
        secrets += re.findall(r"### BEGIN [A-Z ]+\n(.*?)### END", cell.source, flags=re.S)
        secrets += [cell.source] if cell.id == "comment" else []
    lines = [line.strip() for secret in secrets for line in secret.splitlines()]
    assert len(secrets) == 5 and not [line for line in lines if len(line) > 25 and line in text]
    assert "require" not in text and not any(cell.get("outputs") for cell in template.cells)
    points = [cell.metadata.get("nbgrader", {}).get("points", 0) for cell in template.cells]
    assert f"**{sum(points)} points:**" in text


def test_a_blank_template_runs_alone_and_says_so(tmp_path):
    notebook = NotebookClient(read(TEMPLATES / FIRST)).execute(cwd=tmp_path)
    printed = "".join(o.get("text", "") for cell in notebook.cells for o in cell.get("outputs", []))
    assert printed.count("not answered yet") == 2


def test_generating_never_overwrites_answers(generated, tmp_path):
    shutil.copytree(generated, tmp_path, dirs_exist_ok=True)
    shutil.copy(ANSWERED, tmp_path / NAMES[0])
    (tmp_path / NAMES[1]).write_text("{ half a notebook")
    before = [(tmp_path / name).read_bytes() for name in NAMES[:2]]
    (tmp_path / NAMES[2]).unlink()
    run = command("homework", "--out", tmp_path)
    assert run.returncode == 1 and [name in run.stderr for name in NAMES[:4]] == [1, 1, 0, 0]
    assert [(tmp_path / name).read_bytes() for name in NAMES[:2]] == before
    assert (tmp_path / NAMES[2]).exists()


def test_personal_copies(tmp_path):
    assert command("homework", "--out", tmp_path, "--students", "ada", "s42").returncode == 0
    assert 'STUDENT_ID = "s42"' in read(tmp_path / "s42" / FIRST).cells[1].source
    assert (
        "an ID names a folder"
        in command("homework", "--out", tmp_path, "--students", "../x").stderr
    )


def test_grading_end_to_end(tmp_path):
    inbox, out = tmp_path / "handed in", tmp_path / "marks.csv"
    right = ANSWERED.read_text(encoding="utf-8")

    def edited(old, new):
        assert old in right
        return right.replace(old, new)

    wrong = edited("payoff(-z)", "payoff(z)")
    tampered = json.loads(wrong)
    tampered["cells"] = [c for c in tampered["cells"] if c["id"] != "antithetic_call-check"]
    last_line = "y = (payoff(z) + payoff(-z)) / 2"
    stubborn = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)\\n    while True: pass"
    files = {
        "right/renamed (1).ipynb": right.encode(),
        f"wrong/{FIRST}": wrong.encode(),
        f"blank/{FIRST}": (TEMPLATES / FIRST).read_bytes(),
        f"endless/{FIRST}": edited(last_line, "while True: pass").encode(),
        f"corrupt/{FIRST}": right[:900].encode(),
        f"crash/{FIRST}": edited(last_line, "import os; os._exit(1)").encode(),
        f"stubborn/{FIRST}": edited(last_line, stubborn).encode(),
        f"tampered/{FIRST}": json.dumps(tampered).encode(),
        "Zoë Müller.ipynb": right.encode("utf-16"),
        "pdf/answers.pdf": b"%PDF-1.7 \xff\xfe",
        f"right/.ipynb_checkpoints/{FIRST}": right.encode(),
    }
    for name, content in files.items():
        (inbox / name).parent.mkdir(parents=True, exist_ok=True)
        (inbox / name).write_bytes(content)

    run = command("grade", inbox, "--out", out, "--timeout", 8)
    assert run.returncode == 0, run.stderr
    with out.open(encoding="utf-8-sig", newline="") as file:
        rows = {row["student"]: row for row in csv.DictReader(file)}
    stubborn_row = rows.pop("stubborn")
    assert stubborn_row["status"] != "graded" and stubborn_row["marks"] in ("", "4")
    assert {student: (row["status"], row["marks"]) for student, row in rows.items()} == {
        "right": ("graded", "8"),
        "wrong": ("graded", "4"),
        "blank": ("graded", "0"),
        "endless": ("timed out", "4"),
        "corrupt": ("error", ""),
        "crash": ("error", ""),
        "tampered": ("graded", "4"),
        "Zoë Müller": ("graded", "8"),
        "pdf": ("error", ""),
    }
    assert "not a readable notebook" in rows["corrupt"]["notes"]
    assert "not answered yet" in rows["blank"]["notes"] and rows["blank"]["comment"] == ""
    assert (
        rows["right"]["comment"].startswith("'= 1.8") and rows["right"]["student_id_used"] == "s42"
    )
    assert all((inbox / name).read_bytes() == content for name, content in files.items())

    marks = out.read_bytes()
    assert "exists" in command("grade", inbox, "--out", out).stderr and out.read_bytes() == marks
