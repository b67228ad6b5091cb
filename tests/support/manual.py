"""The examples in the README and the manual, and running them."""

import io
import os
import re
import subprocess
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# A `python` block may be followed by a `text` block with what it prints.
_BLOCK = re.compile(r"^```(python|console)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.M | re.S)


class Example(NamedTuple):
    language: str
    code: str
    shown: str


def examples(page):
    for language, block, printed in _BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            yield Example(language, block, printed)
        else:
            for command in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.M)[1:]:
                yield Example(language, *command.split("\n", 1))


def output(example, namespace):
    """Run the example in the current folder, and give what a user would see."""
    if example.language == "python":
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(example.code, "the manual", "exec"), namespace)
        return printed.getvalue()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    finished = subprocess.run(
        ["bash", "-o", "pipefail", "-c", example.code],
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert (finished.returncode != 0) == example.shown.startswith("Error"), finished.stdout
    return finished.stdout
