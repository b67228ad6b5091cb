"""MkDocs hooks that add to the site the pages that are not Markdown files in docs/.

The README becomes the first page, and the notebook a page with its saved outputs. The reference is
written from the commands' help, the docstrings and the headers of the Cypher files.
"""

import inspect
import json
import posixpath
import re
import textwrap
from base64 import b64decode
from functools import cached_property
from pathlib import Path

import nbformat
import typer
from mkdocs.plugins import event_priority
from mkdocs.structure.files import File
from numpydoc.docscrape import NumpyDocString
from pygments.formatters import HtmlFormatter

import genesim as gs
from genesim.cli.app import app

ROOT = Path(__file__).parents[2]
# The files outside docs/ that the site includes, and their places in it.
FROM_ROOT = {
    "README.md": "index.md",
    "CONTRIBUTING.md": "contributing.md",
    "LICENSE": "licence.txt",
    "CITATION.cff": "citation.txt",
}
# A line `<!-- site: … -->` is invisible in the repository, and ordinary text on the site.
SITE_ONLY = re.compile(r"^<!-- site: (.*) -->$", re.MULTILINE)
LINK = re.compile(r"\[([^\[\]]*)\]\((?!https?:|#)([^)#\s]+)(#[^)]*)?\)")
CODE_BLOCK = re.compile(r"(^```.*?^```$)", re.MULTILINE | re.DOTALL)
MEMBER_KINDS = (property, cached_property, classmethod, staticmethod)


def on_config(config):
    """Leave out the page for a wrong address, which works only at the root of a web server."""
    config.theme.static_templates.discard("404.html")


def on_files(files, config):
    """Add the generated files."""
    made = {place: (ROOT / name).read_bytes() for name, place in FROM_ROOT.items()}
    made |= convert_notebook(ROOT / "docs" / "tutorial.ipynb")
    made |= {
        "reference/commands.md": describe_commands(),
        "reference/python.md": describe_python(),
        "reference/catalogue.md": describe_catalogue(),
        "site/pygments.css": HtmlFormatter(style="friendly").get_style_defs(".codehilite"),
    }
    for place, content in made.items():
        files.append(File.generated(config, place, content=content))
    return files


def on_page_markdown(markdown, page, **_):
    """Turn links that are written for the repository into links within the site."""
    folder = "" if page.file.src_uri in FROM_ROOT.values() else "docs"

    def relink(link):
        text, target, anchor = link.groups("")
        path = posixpath.normpath(posixpath.join(folder, target))
        if path == "docs/tutorial.ipynb" and page.file.src_uri != "tutorial.md":
            path = "docs/tutorial.md"
        if path in FROM_ROOT or path.startswith("docs/"):
            return f"[{text}]({FROM_ROOT.get(path, path.removeprefix('docs/'))}{anchor})"
        # The site holds no source files. A link to one that is missing stays, and fails the build.
        return text if (ROOT / path).exists() else link[0]

    parts = CODE_BLOCK.split(SITE_ONLY.sub(r"\1", markdown))
    parts[::2] = [LINK.sub(relink, prose) for prose in parts[::2]]
    return "".join(parts)


@event_priority(-100)  # The search plugin writes its index first.
def on_post_build(config):
    """Copy the search index into a script, which a page may load even from a file:// address."""
    index = Path(config.site_dir) / "search" / "search_index.json"
    sections = json.loads(index.read_text("utf-8"))["docs"]
    index.with_suffix(".js").write_text(f"const SECTIONS = {json.dumps(sections)};", "utf-8")


def make_table(headings, rows):
    """Write a Markdown table, or nothing if it has no rows."""
    if not rows:
        return ""
    lines = [headings, ["---"] * len(headings), *rows]
    cells = ([" ".join(cell.split()).replace("|", "&#124;") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def make_code(language, text):
    return f"```{language}\n{text.rstrip()}\n```"


def join_blocks(blocks):
    return "\n\n".join(filter(None, blocks))


def convert_notebook(path):
    """Give the notebook's page and its pictures, by their places in the site."""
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
                blocks.append(f'<div class="output">{data["text/html"]}</div>')
            else:
                blocks.append(make_code("text", data["text/plain"]))
    blocks.append(f"To run this page yourself, save [the notebook]({path.name}).")
    return {"tutorial.md": join_blocks(blocks), **pictures}


def describe_commands():
    blocks = [
        "# Commands",
        "This page lists every command with its options, as `genesim COMMAND --help` does.",
    ]
    for name, command in find_commands(typer.main.get_command(app)):
        context = typer.Context(command)
        records = filter(None, (option.get_help_record(context) for option in command.params))
        # A bar would end the table's cell, even inside code.
        rows = [[f"`{flags.replace('|', '/')}`", format_flags(text)] for flags, text in records]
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
        re.sub(r"--\w[\w-]*", r"`\g<0>`", part.replace("<", "&lt;")) for part in parts[::2]
    ]
    return "".join(parts)


def describe_python():
    blocks = [
        "# Python",
        "This page describes every public name, as `help()` does. The examples assume "
        "`import genesim as gs`, and some of them `db = gs.connect()`.",
    ]
    for name in sorted(set(gs.__all__) - {"__version__"}, key=str.lower):
        whole = getattr(gs, name)
        blocks += [f"## gs.{name}", *describe_object(name, whole)]
        for part in list_members(whole):
            blocks += [f"### {name}.{part}", *describe_object(part, getattr(whole, part))]
    return join_blocks(blocks)


def list_members(whole):
    """Name a module's public functions, or the methods and properties that we gave a class."""
    if inspect.ismodule(whole):
        return whole.__all__
    ours = [base for base in getattr(whole, "__mro__", ()) if base.__module__.startswith("genesim")]
    return sorted(
        {
            name
            for base in ours
            for name, member in vars(base).items()
            if not name.startswith("_")
            and (inspect.isfunction(member) or isinstance(member, MEMBER_KINDS))
        }
    )


def describe_object(name, thing):
    doc = NumpyDocString(inspect.getdoc(thing) or "")
    # A class without Parameters is one that users receive, so how it is made is not their concern.
    if doc["Parameters"] if inspect.isclass(thing) else callable(thing):
        yield make_code("python", format_call(name, thing))
    yield format_prose(doc["Summary"] + [""] + doc["Extended Summary"])
    for section in ("Parameters", "Attributes", "Returns", "Yields", "Raises", "Warns"):
        rows = [
            [
                f"`{entry.name}`<br>*{escape(entry.type)}*"
                if entry.name and entry.type
                else f"`{entry.name or entry.type}`",
                format_prose(entry.desc),
            ]
            for entry in doc[section]
        ]
        yield make_table([section, ""], rows)
    yield format_prose(doc["Notes"])
    yield format_prose(doc["Examples"])


def escape(text):
    return re.sub(r"[*_\[]", r"\\\g<0>", text.replace("``", ""))


def format_call(name, thing):
    """Write how a function or a class is called, without the annotations."""
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    call = f"{name}{inspect.Signature(parameters)}"
    return textwrap.fill(call, 90, subsequent_indent="    ", break_on_hyphens=False)


def format_prose(lines):
    """Turn a docstring's lines into Markdown, with each doctest as a block of code."""
    paragraphs = "\n".join(lines).strip().split("\n\n")
    return join_blocks(
        make_code("pycon", paragraph)
        if paragraph.startswith(">>>")
        else re.sub(r"::$", ":", paragraph)
        for paragraph in paragraphs
    )


def describe_catalogue():
    blocks = [
        "# Ready-made queries",
        "This page lists the questions that `genesim query NAME QUERY` and `run.query(QUERY)` "
        "answer, each with its Cypher. Both fill in the parameter `run` for you, and take a "
        "gene's name wherever a question asks for its id.",
    ]
    for subject, group in gs.queries().groupby("subject"):
        overview = [[f"[`{row.query}`](#{row.query})", row.answers] for row in group.itertuples()]
        blocks += [f"## Questions on {subject}", make_table(["Query", "Answer"], overview)]
        for query in map(gs.read_query, group["query"]):
            rows = [
                [
                    f"`{parameter.name}`",
                    parameter.meaning,
                    "required" if parameter.required else f"`{json.dumps(parameter.default)}`",
                ]
                for parameter in query.parameters.values()
                if parameter.name != "run"
            ]
            blocks += [
                f"### {query.name}",
                query.description,
                make_table(["Parameter", "Meaning", "Default"], rows),
                f"The answer has the columns {', '.join(f'`{name}`' for name in query.columns)}.",
                make_code("cypher", re.sub(r"\A(//.*\n)+", "", query.text)),
            ]
    return join_blocks(blocks)
