import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement

import run
from tools import ROOT, lessons

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
LEARNER = [*PROJECT["dependencies"], *EXTRAS["course"], *EXTRAS["test"]]


def normalised(name):
    return name.lower().replace("_", "-")


def test_conda_environment_matches_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = [*LEARNER, f"python{PROJECT['requires-python']}", "pip", "-e ."]
    assert sorted(map(normalised, conda + pip["pip"])) == sorted(map(normalised, expected))


def test_every_requirement_is_pinned_to_a_version_that_it_allows():
    def pins(name):
        lines = (ROOT / name).read_text().splitlines()
        assert not any("://" in line for line in lines)
        return [re.match(r"(.+?)==(\S+)", line).groups() for line in lines if line[0] != "#"]

    base, extra = pins("requirements.txt"), pins("requirements-extras.txt")
    for texts, available in [(LEARNER, base), (sum(EXTRAS.values(), []), base + extra)]:
        for wanted in map(Requirement, texts):
            versions = [version for name, version in available if name == normalised(wanted.name)]
            assert versions and all(version in wanted.specifier for version in versions), wanted


def test_jupyter_opens_on_the_first_lesson():
    assert run.FIRST_LESSON.endswith(f"/notebooks/{lessons()[0].name}")


@pytest.fixture
def project(tmp_path, monkeypatch):
    """run.py in a folder with a space in its name, with venv and pip replaced by a log."""
    root, log = tmp_path / "my course", []
    root.mkdir()
    for name in ("pyproject.toml", "requirements.txt", "requirements-extras.txt"):
        (root / name).write_text(name)
    python = root / ".venv" / "python"
    places = {"ROOT": root, "VENV": python.parent, "PYTHON": python}
    for name, path in (places | {"STAMP": python.with_name("installed.txt")}).items():
        monkeypatch.setattr(run, name, path)

    def create(folder, clear, **_):
        log.append("venv" if clear else "venv, not cleared")
        folder.mkdir(exist_ok=True)
        python.touch()

    monkeypatch.setattr(run.venv, "create", create)
    monkeypatch.setattr(run.subprocess, "call", lambda command, cwd: log.append(command[-1]))
    return root, log


def test_installs_once_and_again_only_on_change(project):
    root, log = project
    for extras in ("", "", "site", "site", ""):
        run.install(extras)
    assert log == ["venv", ".", ".[site]"]
    (root / "requirements.txt").write_text("changed")
    run.install()
    run.install("site")
    assert log[3:] == ["venv", ".", ".[site]"]


@pytest.mark.parametrize("failure", [KeyboardInterrupt, SystemExit])
def test_starts_anew_after_a_broken_install(project, monkeypatch, failure):
    def broken_pip(command, cwd):
        if failure is KeyboardInterrupt:
            raise KeyboardInterrupt
        return 1

    _, log = project
    run.install()
    with monkeypatch.context() as patch, pytest.raises(failure):
        patch.setattr(run.subprocess, "call", broken_pip)
        run.install("site")
    run.install()
    assert log == ["venv", ".", "venv", "."]


def test_an_unknown_command_installs_nothing(project, capsys):
    assert run.main(["tset"]) == 2
    assert "python run.py test" in capsys.readouterr().out and project[1] == []
