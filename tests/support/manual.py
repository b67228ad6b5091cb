"""The examples in the README and the manual, and running them."""

import io
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple

from genesim.cli.app import run_command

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
    status, printed = (_run_in_shell if _needs_shell(example.code) else _run_here)(example.code)
    assert (status != 0) == example.shown.startswith("Error"), printed
    return printed


def _needs_shell(command):
    # Nothing is special inside single quotes, and only $ and ` are inside double quotes.
    unquoted = re.sub(r"""'[^']*'|"[^"$`]*\"""", "", command)
    return not command.startswith("genesim ") or re.search(r"[|&;<>()$`*?~{\[]", unquoted)


def _run_here(command):
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(printed):
        return run_command(shlex.split(command, comments=True)[1:]), printed.getvalue()


def _run_in_shell(command):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    finished = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    return finished.returncode, finished.stdout
