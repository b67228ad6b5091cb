"""`genesim server` and `genesim browser`: the private Neo4j, and Neo4j Browser on it."""

import os
from dataclasses import asdict
from typing import Annotated

import typer

import genesim as gs
from genesim.cli.options import TableFormat, open_database
from genesim.cli.output import Format, say, show_json, show_table
from genesim.errors import InputError

commands = typer.Typer()
_server = typer.Typer(help="Start, inspect or stop the private Neo4j.", no_args_is_help=True)
commands.add_typer(_server, name="server")


@_server.command()
def start() -> None:
    """Start the private Neo4j now. Other commands start it when they need it."""
    from genesim.server import PrivateServer

    server = PrivateServer()
    address = server.start(progress=True)
    say(f"Neo4j is running at {address.uri}.")
    say(f"The user is {address.auth[0]}, and the password is in {server.status().password_file}")
    _mention_own_server()


@_server.command()
def status(format: TableFormat = Format.table) -> None:
    """Show whether the private Neo4j is running, its address and its files."""
    from genesim.server import PrivateServer

    facts = asdict(PrivateServer().status())
    if format is Format.json:
        show_json([facts])
    elif format is Format.csv:
        import pandas as pd

        show_table(pd.DataFrame([facts]), format)
    else:  # One row would be too wide for a terminal.
        width = max(map(len, facts))
        print("\n".join(f"{key:{width}}  {facts[key]}" for key in facts if facts[key] is not None))
    _mention_own_server()


@_server.command()
def stop() -> None:
    """Stop the private Neo4j. Its runs are kept."""
    from genesim.server import PrivateServer

    say("Neo4j has stopped." if PrivateServer().stop() else "The private Neo4j is not running.")


def _mention_own_server() -> None:
    if os.environ.get("NEO4J_URI"):
        say("NEO4J_URI is set, so other commands use that server and not this one.")


@commands.command(rich_help_panel="See")
def browser(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="The run to draw, or an ensemble for its first member. Default: the first run.",
        ),
    ] = None,
    open_page: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the page, or only print its address.")
    ] = True,
    restart: Annotated[
        bool, typer.Option("--restart", help="Restart Neo4j even if clients are connected.")
    ] = False,
    show_password: Annotated[
        bool, typer.Option("--show-password", help="Print the password, not just its file.")
    ] = False,
) -> None:
    """Open Neo4j Browser on the private server, with a query that draws a TF lineage."""
    import webbrowser

    from genesim.server import PrivateServer

    if os.environ.get("NEO4J_URI"):
        raise InputError(
            "NEO4J_URI names your own Neo4j, but `genesim browser` serves the private one. Unset "
            "it, or use your server's own Browser (usually on port 7474) with the query that "
            "`genesim queries draw-tf-lineage` prints."
        )
    server = PrivateServer()
    if server.pid is None:  # looking up the run would start it without Browser
        server.start_browser(progress=True)
    query = _first_query(name)
    address = server.start_browser(restart=restart, progress=True)
    user, password = address.auth
    if not show_password:
        password = f"in {server.status().password_file}"
    say(f"Neo4j Browser is at {address.browser}")
    say(f"Log in as {user}, with the password {password}")
    if query is None:
        say("There is no run to draw yet. Grow one: genesim grow yeast --preset yeast")
    else:
        # Browser draws nothing for two statements at once.
        parameters, _, cypher = query.partition("\n")
        say("To draw a TF lineage, run this there:\n")
        print(parameters, flush=True)
        say("\nand then this:\n")
        print(cypher.strip(), flush=True)
    if open_page and not webbrowser.open(str(address.browser)):
        say("\nNo web browser could be opened here. Open the address above yourself.")


def _first_query(name: str | None) -> str | None:
    """Give the query that draws the largest TF lineage of a run, or of an ensemble's member."""
    from genesim.store.query.catalogue import question

    with open_database() as db:
        if name is None:
            runs = db.runs(members=True)
            whole = runs["status"].isin(["complete", "unfinished"])
            name = next(iter(runs.loc[whole, "name"]), None)
        if name is None:
            return None
        stored = db.find(name)
        run = next(iter(stored), None) if isinstance(stored, gs.Ensemble) else stored
        if run is None:
            return None
        families = run.query("families")
    founder = 0 if families.empty else int(families["family"].iloc[families["tfs"].argmax()])
    return question("draw-tf-lineage").for_browser({"run": run.name, "founder": founder})
