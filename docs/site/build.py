"""Builds the manual's site: `python docs/site/build.py [FOLDER]`, by default into site/.

The pages are gathered in a scratch folder, from which Sphinx makes the site. The README becomes the
first page, and its table of the manual the side bar. The notebook becomes a page with its saved
outputs. The reference is written from the commands' help, the docstrings and the Cypher files.
"""

import inspect
import json
import posixpath
import re
import shutil
import sys
from base64 import b64decode
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
import typer
from sphinx.cmd.build import main as run_sphinx

import genesim as gs
from genesim.cli.app import app

ROOT = Path(__file__).resolve().parents[2]
# The files that have another name on the site than in the repository.
RENAMED = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "LICENSE": "licence.txt",
    "CITATION.cff": "citation.txt",
}
# A line `<!-- site: … -->` is invisible in the repository, and ordinary text on the site.
SITE_ONLY = re.compile(r"^<!-- site: (.*) -->$", re.MULTILINE)
LINK = re.compile(r"\[([^\[\]]*)\]\((?!https?:|#)([^)#\s]+)(#[^)]*)?\)")
CODE_BLOCK = re.compile(r"(^```.*?^```$)", re.MULTILINE | re.DOTALL)
ACCEPTS = {"gene": " (an id, a name or an alias)", "founder": " (a founder's id or name)"}
PROPERTIES = (property, cached_property)


def build(site):
    """Write the site, and give Sphinx's exit status. A warning is a failure."""
    with TemporaryDirectory() as scratch:
        sources = Path(scratch, "sources")
        shutil.copytree(ROOT / "docs", sources, ignore=shutil.ignore_patterns("site"))
        (sources / "reference").mkdir()
        for name, place in RENAMED.items():
            shutil.copy(ROOT / name, sources / place)
        for place, content in write_pages().items():
            (sources / place).write_bytes(content.encode() if isinstance(content, str) else content)
        options = ["-q", "-W", "--keep-going", "-c", ROOT / "docs/site", "-d", f"{scratch}/cache"]
        return run_sphinx([*map(str, options), str(sources), str(site)])


def write_pages():
    """Give the text of every page, and the notebook's pictures, by their places in the site."""
    notebook, pictures = convert_notebook(ROOT / "docs/tutorial.ipynb")
    pages = {"tutorial.md": relink(notebook, "docs")}
    for file in (ROOT / "docs").glob("*.md"):
        pages[file.name] = relink(file.read_text("utf-8"), "docs")
    for name in ("README.md", "CONTRIBUTING.md"):
        pages[RENAMED[name]] = relink((ROOT / name).read_text("utf-8"), "")
    pages["tutorial.md"] += "\n\nTo run this page yourself, save [the notebook](tutorial.ipynb)."
    pages["index.md"] += make_side_bar(pages["index.md"])
    reference = {
        "reference/commands.md": describe_commands(),
        "reference/python.rst": describe_python(),
        "reference/catalogue.md": describe_catalogue(),
    }
    pages["reference.md"] += make_contents(reference)
    return pages | reference | pictures


def relink(markdown, folder):
    """Turn the links of a page in the repository's `folder` into links within the site."""

    def within_site(link):
        text, target, anchor = link.groups("")
        path = posixpath.normpath(posixpath.join(folder, target))
        if path in RENAMED or path.startswith("docs/"):
            place = RENAMED.get(path, path.removeprefix("docs/")).replace(".ipynb", ".md")
            return f"[{text}]({place}{anchor})"
        # The site holds no source files. A link to one that is missing stays, and fails the build.
        return text if (ROOT / path).exists() else link[0]

    parts = CODE_BLOCK.split(SITE_ONLY.sub(r"\1", markdown))
    parts[::2] = [LINK.sub(within_site, prose) for prose in parts[::2]]
    return "".join(parts)


def make_side_bar(readme):
    """Make a group of pages from each row of the README's table of the manual."""
    table = readme.partition("## The manual")[2]
    return "".join(
        make_contents([f"{text} <{page}>" for text, page, _ in LINK.findall(links)], caption)
        for caption, links in re.findall(r"^\| ([^|]+) \| (\[.*) \|$", table, re.MULTILINE)
    )


def make_contents(pages, caption=None):
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n\n" + make_code("{toctree}", "\n".join([*options, *pages]))


def make_table(headings, rows):
    """Write a Markdown table, or nothing if it has no rows."""
    if not rows:
        return ""
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def make_code(language, text):
    return f"```{language}\n{text.rstrip()}\n```"


def join_blocks(blocks):
    return "\n\n".join(filter(None, blocks))


def convert_notebook(path):
    """Give the notebook as Markdown, and its pictures by their places in the site."""
    blocks, pictures = [], {}
    for cell in nbformat.read(path, as_version=4).cells:
        blocks.append(make_code("python", cell.source) if cell.cell_type == "code" else cell.source)
        for output in cell.get("outputs", []):
            data = output.get("data", {"text/plain": output.get("text", "")})
            if "image/png" in data:
                place = f"figures/tutorial-{len(pictures) + 1}.png"
                pictures[place] = b64decode(data["image/png"])
                blocks.append(f"![The figure that the code above draws]({place})")
            elif "text/html" in data:
                table = f'<div class="output">{data["text/html"]}</div>'
                blocks.append(make_code("{raw} html", table))
            else:
                blocks.append(make_code("text", data["text/plain"]))
    return join_blocks(blocks), pictures


def describe_commands():
    blocks = [
        "# Commands",
        "This page lists every command with its options, as `genesim COMMAND --help` does.",
    ]
    for name, command in find_commands(typer.main.get_command(app)):
        context = typer.Context(command)
        records = filter(None, (option.get_help_record(context) for option in command.params))
        rows = [[f"`{flags}`", format_flags(text)] for flags, text in records]
        usage = " ".join(["genesim", name, *command.collect_usage_pieces(context)])
        blocks += [
            f"## genesim {name}",
            make_code("text", re.sub("[{}]", "", usage)),
            format_flags(inspect.cleandoc(command.help)),
            make_table(["Argument or option", "Meaning"], rows),
        ]
    return join_blocks(blocks)


def find_commands(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from find_commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def format_flags(text):
    """Set the flags in a command's help as code, and keep the rest from being read as HTML."""
    parts = re.split(r"(`[^`]*`)", text)
    parts[::2] = [
        re.sub(r"--\w[\w-]*", r"`\g<0>`", prose.replace("<", "&lt;")) for prose in parts[::2]
    ]
    return "".join(parts)


def describe_python():
    """Write the directives by which Sphinx describes every public name from its docstring."""
    blocks = [
        "Python\n======",
        "This page describes every public name, as ``help()`` does. The examples assume "
        "``import genesim as gs``, and some of them ``db = gs.connect()``.",
        ".. currentmodule:: genesim",
    ]
    for name in sorted(set(gs.__all__) - {"__version__"}, key=str.lower):
        whole = getattr(gs, name)
        if inspect.ismodule(whole):
            blocks += [f".. py:data:: {name}", indented(inspect.getdoc(whole))]
            blocks += [describe(f"{name}.{part}", getattr(whole, part)) for part in whole.__all__]
        else:
            blocks.append(describe(name, whole))
    return join_blocks(blocks)


def describe(name, thing):
    if not inspect.isclass(thing):
        return f".. autofunction:: genesim::{name}"
    # A class without Parameters is one that users receive, so how it is made is not their concern.
    call = "" if "\nParameters\n" in inspect.getdoc(thing) else "()"
    members = [
        f".. auto{'property' if isinstance(member, PROPERTIES) else 'method'}:: {part}"
        for part, member in sorted(find_members(thing).items())
    ]
    return join_blocks([f".. autoclass:: genesim::{name}{call}", indented(join_blocks(members))])


def find_members(kind):
    """Give the public methods and properties that we gave a class, by their names."""
    return {
        name: member
        for base in reversed(kind.__mro__)
        if base.__module__.startswith("genesim")
        for name, member in vars(base).items()
        if not name.startswith("_")
        and (
            inspect.isfunction(member)
            or isinstance(member, (*PROPERTIES, classmethod, staticmethod))
        )
    }


def indented(text):
    return re.sub(r"^(?=.)", "   ", text, flags=re.MULTILINE)


def describe_catalogue():
    blocks = [
        "# Ready-made queries",
        "This page lists the questions that `genesim query NAME QUERY` and `run.query(QUERY)` "
        "answer, each with its Cypher. Both fill in the parameter `run` for you.",
    ]
    for subject, group in gs.queries().groupby("subject"):
        overview = [[f"[`{row.query}`](#{row.query})", row.answers] for row in group.itertuples()]
        blocks += [f"## Questions on {subject}", make_table(["Query", "Answer"], overview)]
        for query in map(gs.read_query, group["query"]):
            blocks += describe_question(query)
    return join_blocks(blocks)


def describe_question(query):
    rows = [
        [
            f"`{parameter.name}`",
            parameter.meaning + ACCEPTS.get(parameter.kind, ""),
            "required" if parameter.required else f"`{json.dumps(parameter.default)}`",
        ]
        for parameter in query.parameters.values()
        if parameter.name != "run"
    ]
    return [
        f"### {query.name}",
        query.description,
        describe_needs(query),
        make_table(["Parameter", "Meaning", "Default"], rows),
        f"The answer has the columns {', '.join(f'`{name}`' for name in query.columns)}.",
        make_code("cypher", re.sub(r"\A(//.*\n)+", "", query.text)),
    ]


def list_names(names):
    return " and ".join(f"`{name}`" for name in names)


def describe_needs(query):
    """Put into sentences what a question's header says about the runs and parameters it takes."""
    sentences = [
        query.needs and f"It is refused for a run without {' or '.join(query.needs)}.",
        query.expects and f"It warns about a run without {' or '.join(query.expects)}.",
        query.instead and f"[`{query.instead}`](#{query.instead}) serves there instead.",
        query.either and f"Give either {', or '.join(map(list_names, query.either))}.",
        query.is_ranking and "It is a ranking, so reaching the limit brings no warning.",
        query.loss_columns
        and f"Only a run that has lost links gets {list_names(query.loss_columns)}.",
    ]
    return " ".join(filter(None, sentences))


if __name__ == "__main__":
    sys.exit(build(sys.argv[1] if len(sys.argv) > 1 else ROOT / "site"))
