"""Forks: new runs that share another run's history up to some step."""

from genesim.errors import warn
from genesim.growth.simulation import take_over
from genesim.network import Network, check_step
from genesim.network.provenance import is_grown
from genesim.runtime import checks
from genesim.store import reading, replacing, saving
from genesim.store.connection import Connection
from genesim.store.growing import load_unbroken
from genesim.store.header import Header, check_name


def fork(
    connection: Connection,
    source: str,
    name: str,
    step: int | None,
    seed: int | None,
    replace: bool,
    progress: bool | None,
) -> None:
    """Save the run `source` as it was after `step` under another name, with a new seed."""

    def load(header: Header) -> tuple[Header, Network]:
        last = header.step if step is None else check_step(step, header.step)
        return header, load_unbroken(connection, header, last, progress)

    drawn = checks.seed_or_random(seed)
    old = replacing.find_old_run(connection, check_name(name), replace)
    origin, network = reading.read_one_state(connection, source, load)
    if is_grown(network.columns.record):
        network = take_over(network, seed=drawn).network()
    elif seed is not None:
        warn(
            f'Run "{source}" was imported, so its fork has no model yet and the seed is not used. '
            "Give the seed to `evolve`, together with the model."
        )
    lineage = {"forked_from": source, "forked_at": network.last_step}
    header = saving.make_header(name, network, forked_created=origin.created, **lineage)
    replacing.save_run(connection, header, old, network, progress)
