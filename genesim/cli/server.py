"""`genesim server`: the private Neo4j."""

import os
from dataclasses import asdict

import typer

from genesim.cli.options import TableFormat
from genesim.cli.output import Format, say, show_json, show_table

commands = typer.Typer(help="Start, inspect or stop the private Neo4j.", no_args_is_help=True)


@commands.command()
def start() -> None:
    """Start the private Neo4j now. Other commands start it when they need it."""
    from genesim.server import PrivateServer

    server = PrivateServer()
    address = server.start(progress=True)
    say(f"Neo4j is running at {address.uri}.")
    say(f"The user is {address.auth[0]}, and the password is in {server.status().password_file}")
    _mention_own_server()


@commands.command()
def status(format: TableFormat = Format.table) -> None:
    """Show whether the private Neo4j is running, its address and its files."""
    from genesim.server import PrivateServer

    facts = asdict(PrivateServer().status())
    if format is Format.json:
        show_json([facts])
    elif format is Format.csv:
        import pandas as pd

        show_table(pd.DataFrame([facts]), format)
    else:  # one row is too wide for a terminal
        width = max(map(len, facts))
        print(*(f"{name:{width}}  {it}" for name, it in facts.items() if it is not None), sep="\n")
    _mention_own_server()


@commands.command()
def stop() -> None:
    """Stop the private Neo4j. Its runs are kept."""
    from genesim.server import PrivateServer

    say("Neo4j has stopped." if PrivateServer().stop() else "The private Neo4j is not running.")


def _mention_own_server() -> None:
    if os.environ.get("NEO4J_URI"):
        say("NEO4J_URI is set, so other commands use that server and not this one.")
