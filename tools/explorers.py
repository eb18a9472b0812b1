"""Get at a lesson's explorers without running the whole lesson."""

import contextlib
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import nbformat

from mclib.notebook import Explorer


def explorers_of(lesson: Path) -> Iterator[Explorer]:
    """Run the cells tagged "setup" and "explorer". An explorer's cell ends with the explorer."""
    namespace: dict[str, Any] = {}
    with matplotlib.rc_context():
        for cell in nbformat.read(lesson, as_version=4).cells:
            tags = cell.metadata.get("tags", [])
            if "setup" in tags or "explorer" in tags:
                with contextlib.chdir(lesson.parent):
                    exec(cell.source.replace("\nExplorer(", "\nexplorer = Explorer("), namespace)
            if "explorer" in tags:
                yield namespace.pop("explorer")


def corners(explorer: Explorer) -> list[dict[str, Any]]:
    """Every combination of the sliders' ends."""
    ends = [(slider.values[0], slider.values[-1]) for slider in explorer.sliders.values()]
    return [dict(zip(explorer.sliders, values)) for values in itertools.product(*ends)]
