"""Growth in memory."""

from collections.abc import Iterator
from contextlib import contextmanager

from genesim.errors import BudgetError, GenesimError, InputError, warn
from genesim.growth.budget import MOST_LINKS, Budget
from genesim.growth.engine import Engine, check_size, start_from_record, start_network
from genesim.model import Model, model_from_record
from genesim.model.presets import Preset, unpack_preset
from genesim.model.rules import is_built_in
from genesim.model.starts import Founders, Start
from genesim.network import Network
from genesim.network.provenance import Provenance, is_grown
from genesim.runtime.fingerprints import differs, fingerprint

_SPARE_LINKS = 5_000_000  # An attempt may make links and then take them back.


def simulate(
    model: Model | Preset,
    genes: int | None = None,
    *,
    start: Start | None = None,
    seed: int | None = None,
    tfs: Founders | None = None,
    max_links: int | None = None,
    max_attempts: int | None = None,
    progress: bool | None = None,
) -> Network:
    """Grow a network in memory, without a database.

    Parameters
    ----------
    model : Model or Preset
        The parameters of growth. A preset also gives the size and the start, unless you do.
    genes : int
        The size to reach, founders included.
    start : str, RandomStart, StarStart, Network or Run, default "random"
        The network to begin from: "random" or "star", either with sizes ("random:20:30",
        "star:50"), or a network whose genes become the founders.
    seed : int, optional
        The random seed. If it is missing one is drawn, and recorded in the result's provenance.
    tfs : list of int or str, optional
        The founders that are TFs, by id or name. By default, every founder with an output is one.
    max_links, max_attempts : int, optional
        The most links and attempts that growth may reach, in place of the default budgets.
    progress : bool, optional
        Whether to show a progress bar. By default, long work shows one in a terminal or notebook.

    Returns
    -------
    Network
        The genes and links, each with its lineage.

    Raises
    ------
    BudgetError
        If growth runs away, and needs more links or attempts than its budget allows.

    Examples
    --------
    >>> model = gs.Model(c_in=0.2, c_out=0.5, innovation=gs.Constant(p=0.005))
    >>> gs.simulate(model, genes=2000, start="star", seed=1)
    <Network: 2,000 genes, 9,123 links>
    """
    budget = Budget(max_links, max_attempts)
    return grow_engine(model, genes, start, seed, tfs, budget, progress).network()


def grow_engine(
    model: Model | Preset,
    genes: int | None,
    start: Start | None,
    seed: int | None,
    tfs: Founders | None,
    budget: Budget,
    progress: bool | None,
) -> Engine:
    """Grow a network as `simulate` does, and give the engine that holds it."""
    model, genes, start = unpack_preset(model, genes, start)
    founders = start_network(model, start, seed, tfs)
    genes = check_size(genes, founders)
    engine = Engine(model, founders, genes)
    engine.grow(genes, budget, progress)
    return engine


def replay(provenance: Provenance, *, max_attempts: int | None = None) -> Network:
    """Grow a network again from its provenance, events made by hand included.

    Parameters
    ----------
    provenance : dict
        The ``provenance`` of a grown network or run.
    max_attempts : int, optional
        The most attempts that growth may take, in place of the default budget.

    Returns
    -------
    Network
        The same genes and links. Annotations that were added after growth are not part of it.

    Raises
    ------
    InputError
        If the network was imported, or grew by a rule of yours that has since been edited.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.5, 0.5), genes=100)
    >>> gs.replay(net.provenance) == net
    True
    """
    if not isinstance(provenance, dict) or not is_grown(provenance):
        raise InputError(
            "Only a grown network can be replayed, and this is not the provenance of one. "
            "Pass the `provenance` of a network from simulate or grow."
        )
    if "annotated" in provenance:
        warn("This network was annotated after it grew, and a replay has only what growth made.")
    record = {key: value for key, value in provenance.items() if key != "annotated"}
    with _refusing_altered_provenance():
        _check_rule_is_unedited(record)
        return _replay(record, Budget(MOST_LINKS, max_attempts))


def _check_rule_is_unedited(record: Provenance) -> None:
    rule = model_from_record(record["model"]).innovation
    if rule is None or is_built_in(type(rule)):
        return
    edited = differs(record.get("rule_code"), fingerprint(type(rule)))
    if edited:
        raise InputError(
            f'The rule "{rule.name}", or a function or variable that it uses, has been edited '
            "since this network grew, so a replay could give another network. Define it as it was. "
            'If the edit changes no result, remove "rule_code" from the provenance to go on.'
        )
    if edited is None:
        warn(
            f'genesim cannot tell whether the rule "{rule.name}" is as it was when this network '
            "grew, because the provenance has no fingerprint of its code for this version of "
            "Python. If the rule has been edited, the replay is another network."
        )


def regrow(network: Network) -> Network | None:
    """Grow `network` again from its provenance. Give None if that makes any other network."""
    most_links = min(2 * len(network.columns.history.step) + _SPARE_LINKS, MOST_LINKS)
    try:
        with _refusing_altered_provenance():
            budget = Budget(most_links, network.attempts or None)
            again = _replay(network.columns.provenance, budget)
    except InputError as error:
        if isinstance(error, BudgetError) and network.attempts is None:
            raise  # It may only need more attempts than usual.
        return None
    return again if again.columns.has_same_lineage(network.columns) else None


@contextmanager
def _refusing_altered_provenance() -> Iterator[None]:
    try:
        yield
    except GenesimError:
        raise
    except (LookupError, TypeError, ValueError) as error:
        raise InputError(
            f"This provenance has been altered ({error!r}). Pass it as genesim gave it."
        ) from error


def _replay(record: Provenance, budget: Budget) -> Network:
    model, founders = model_from_record(record["model"]), start_from_record(record)
    genes = check_size(record["genes"], founders)
    engine = Engine(model, founders, genes)
    for event in record["by_hand"]:
        so_far = engine.network()
        engine.grow(so_far.gene_count + event["step"] - 1 - so_far.last_step, budget)
        if event["event"] == "duplicate":
            engine.duplicate(event["gene"], budget)
        else:
            engine.innovate(event["source"], event["target"])
    engine.grow(genes, budget)
    return engine.network()
