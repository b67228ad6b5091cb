"""`genesim server`: the private Neo4j."""

from dataclasses import asdict

import typer

from genesim.cli.output import say

commands = typer.Typer(help="Start, inspect or stop the private Neo4j.", no_args_is_help=True)


@commands.command()
def start() -> None:
    """Start the private Neo4j, unless it is running."""
    from genesim.server import PrivateServer

    say(f"Neo4j is running at {PrivateServer().start().uri}.")


@commands.command()
def status() -> None:
    """Show whether the private Neo4j runs, and where."""
    from genesim.server import PrivateServer

    print(asdict(PrivateServer().status()))


@commands.command()
def stop() -> None:
    """Stop the private Neo4j. Its runs are kept."""
    from genesim.server import PrivateServer

    say("Neo4j has stopped." if PrivateServer().stop() else "Neo4j was not running.")
