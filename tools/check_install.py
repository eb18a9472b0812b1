"""Install mclib from a wheel and from a git URL, and use it far from the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from tools import ROOT, TEMPLATES

HOMEWORK = {  # a notebook, and what both of its checks should say
    TEMPLATES / "hw1_antithetic.ipynb": ": not answered yet.",
    ROOT / "tests" / "answered" / "format1_hw1.json": ": correct.",
}
IS_INSTALLED = """
import pathlib, sys, mclib
home = pathlib.Path(mclib.__file__).parent
assert home.is_relative_to(sys.prefix) and (home / "py.typed").exists(), home
"""


def try_out(requirement: str, folder: Path) -> None:
    venv.create(folder / "env", with_pip=True)
    python = folder / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    empty = folder / "empty"
    empty.mkdir()

    def run(*args: str) -> None:
        subprocess.run([str(python), "-I", *args], cwd=empty, check=True)

    # No pins here: a user's own environment gets the newest versions.
    run("-m", "pip", "install", "--quiet", requirement)
    run("-c", IS_INSTALLED)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", readme, flags=re.S)
    run("-c", example)

    run("-m", "pip", "install", "--quiet", "nbclient", "ipykernel")
    for source, verdict in HOMEWORK.items():
        copy = Path(shutil.copy(source, empty / "homework.ipynb"))
        run("-c", "from nbclient.cli import main; main()", "--inplace", copy.name)
        outputs = json.dumps(
            [cell.get("outputs") for cell in json.loads(copy.read_bytes())["cells"]]
        )
        if outputs.count(verdict) != 2:
            sys.exit(f"{source.name} did not say {verdict!r} twice:\n{outputs}")
    print(f"Works when installed from {requirement}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", name]
        subprocess.run([*build, str(ROOT)], check=True)
        (wheel,) = folder.glob("mclib-*.whl")
        try_out(str(wheel), folder / "wheel")
        try_out(f"git+{ROOT.as_uri()}", folder / "git")


if __name__ == "__main__":
    main()
