"""Build the lessons, homework sheets, docs and mclib reference into a static site."""

import argparse
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from tools import ROOT, TEMPLATES, lessons

MATHJAX = "3.2.2"
MATHJAX_SCRIPT = "es5/tex-chtml-full.js"
MATHJAX_FONTS = "es5/output/chtml/fonts/"
PAGES = ROOT / "docs" / "site"


def mathjax_archive() -> Path | None:
    """The npm package of MathJax, downloaded once, or None if it cannot be had."""
    archive, npm = ROOT / "build" / f"mathjax-{MATHJAX}.tgz", shutil.which("npm")
    if not archive.exists() and npm:
        archive.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=archive.parent) as folder:
            command = [npm, "pack", "--silent", f"mathjax@{MATHJAX}"]
            if subprocess.call(command, cwd=folder, stdout=subprocess.DEVNULL) == 0:
                Path(folder, archive.name).replace(archive)
    return archive if archive.exists() else None


def unpack_mathjax(archive: Path, target: Path) -> None:
    with tarfile.open(archive) as package:
        for member in package:
            name = member.name.removeprefix("package/")
            wanted = name.startswith((MATHJAX_SCRIPT, MATHJAX_FONTS, "LICENSE"))
            if wanted and ".." not in name and (content := package.extractfile(member)):
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                (target / name).write_bytes(content.read())


def gather(source: Path) -> None:
    """Copy the public pages, keeping their places so that their links work. No solutions."""
    public = [*lessons(), *TEMPLATES.glob("hw*.ipynb"), ROOT / "data" / "README.md"]
    public += [*ROOT.glob("docs/*.md"), *ROOT.glob("docs/*.png")]
    for path in public:
        target = source / path.relative_to(ROOT)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, target)
    shutil.copytree(PAGES, source, dirs_exist_ok=True)
    front = [(ROOT / "README.md").read_bytes(), (source / "contents.md").read_bytes()]
    (source / "index.md").write_bytes(b"\n".join(front))
    (source / "contents.md").unlink()


def build(out: Path) -> int:
    """Build into `out`, and return Sphinx's exit status. Any warning is a failure."""
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "source")
        gather(source)
        if archive := mathjax_archive():
            unpack_mathjax(archive, source / "_static" / "mathjax")
            script = f"mathjax/{MATHJAX_SCRIPT}"
        else:
            print("npm did not supply MathJax, so readers will need a network for the formulas.")
            script = f"https://cdn.jsdelivr.net/npm/mathjax@{MATHJAX}/{MATHJAX_SCRIPT}"
        html = Path(folder, "html")
        options = ["-q", "-W", "-D", f"mathjax_path={script}", "-d", str(Path(folder, "trees"))]
        status = subprocess.call([sys.executable, "-m", "sphinx", *options, str(source), str(html)])
        if status == 0:
            shutil.copytree(html, out, dirs_exist_ok=True)
        return status


def main() -> None:
    argparse.ArgumentParser(prog="python run.py site", description=__doc__).parse_args()
    out = ROOT / "_site"
    shutil.rmtree(out, ignore_errors=True)
    if status := build(out):
        sys.exit(status)
    print(f"Open {out / 'index.html'}")


if __name__ == "__main__":
    main()
