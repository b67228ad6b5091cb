"""`genesim browser`: Neo4j Browser on the private server, with a first query to try."""

import os
from typing import Annotated

import typer

from genesim.cli.options import open_database
from genesim.cli.output import say
from genesim.errors import InputError

commands = typer.Typer()


@commands.command(rich_help_panel="See")
def browser(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="The run to draw. Default: the first by name."),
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
    """The query that draws the run's largest TF lineage."""
    from genesim.store.catalogue import question

    with open_database() as db:
        if name is None:
            name = next(iter(db.runs()["name"]), None)
        if name is None:
            return None
        families = db.run(name).query("families")
    founder = 0 if families.empty else int(families["family"].iloc[families["tfs"].argmax()])
    return question("draw-tf-lineage").for_browser({"run": name, "founder": founder})
