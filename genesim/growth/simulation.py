"""Growth and other events in memory: from a start, from a network, or again from a provenance."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from genesim.errors import BudgetError, GenesimError, InputError, warn
from genesim.growth.budget import MOST_LINKS, Budget
from genesim.growth.engine import Engine, check_size, start_from_record, start_network
from genesim.growth.events import check_events
from genesim.model import Model, model_from_record
from genesim.model.presets import Preset, model_of, unpack_preset
from genesim.model.rules import Rule, is_built_in
from genesim.model.starts import Founders, Start
from genesim.network import Network, network_of
from genesim.network.columns import Columns
from genesim.network.provenance import Provenance, is_grown, model_records, settings_in_turn
from genesim.network.schema import NONE
from genesim.runtime.fingerprints import differs, fingerprint

# Networks that had to be grown again before they could go on, so that many futures need that once.
_CONFIRMED: WeakKeyDictionary[Columns, Network] = WeakKeyDictionary()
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


def evolve(
    network: Network,
    events: Iterable[object],
    model: Model | Preset | None,
    seed: int | None,
    max_links: int | None,
    max_attempts: int | None,
    progress: bool | None,
) -> Network:
    """Do the work of `Network.evolve`."""
    checked, budget = check_events(events), Budget(max_links, max_attempts)
    engine = take_over(network, model, seed)
    engine.evolve(checked, budget, progress)
    return engine.network()


def take_over(
    network: Network, model: Model | Preset | None = None, seed: int | None = None
) -> Engine:
    """Make the engine that continues any network, by another model or seed if one is given."""
    model = None if model is None else model_of(model)
    if not is_grown(network.columns.record):
        return _begin_history(network, model, seed)
    with _refusing_altered_provenance():
        network = _CONFIRMED.get(network.columns, network)
        settings = network.columns.log.settings
        in_use = model or model_from_record(settings["model"])
        rule = None if model else _users_rule(in_use)
        is_doubtful = rule is not None and (
            not network.columns.is_from_engine
            or settings.get("rule_code") != fingerprint(type(rule))
        )
        if is_doubtful or network.attempts is None:
            network = _confirm(network)
        engine = Engine(in_use, network)
    engine.change(model, seed)
    return engine


def _begin_history(network: Network, model: Model | None, seed: int | None) -> Engine:
    if model is None:
        raise InputError(
            "This network was imported, so it has no model to evolve by. Give one, such as "
            "model=Model(c_in=0.2, c_out=0.5) (--c-in 0.2 --c-out 0.5)."
        )
    if network.last_step:
        raise InputError(
            "This network has a lineage, but no record of how it grew, so that history cannot go "
            "on. Make its genes the founders of a new one: simulate(model, genes, start=network)."
        )
    columns = network.columns
    tfs = np.flatnonzero(columns.genes.tf_lineage != NONE)
    are_regulators = np.array_equal(tfs, np.unique(columns.links.source))
    unedited = network_of(columns, 0)  # `evolve` has already warned of any edited DataFrame.
    start = start_network(model, unedited, seed, None if are_regulators else tfs.tolist()).columns
    record = start.record | {"start": start.record["start"] | {"origin": columns.provenance}}
    return Engine(model, network_of(replace(columns, record=record), 0))


def _confirm(network: Network) -> Network:
    """Grow a network again, which finds its attempts and shows that its rules are as they were."""
    columns = network.columns
    models = map(model_from_record, model_records(columns.provenance))
    rules = [rule for rule in map(_users_rule, models) if rule is not None]
    if (again := regrow(network)) is not None:
        confirmed = network_of(replace(columns, record=again.columns.record), again.attempts)
        _CONFIRMED[columns] = confirmed
        return confirmed
    if not rules:
        raise InputError(
            "The network's links are not those that its model and seed give, so its history cannot "
            "go on. To make its genes the founders of a new one, pass it as start= to simulate."
        )
    raise InputError(
        f'The rule "{rules[-1].name}", as it is defined now, does not grow the network that is to '
        "go on, so nothing was added. Define it as it was, with all randomness from "
        "attempt.random(), or grow the network again."
    )


def _users_rule(model: Model) -> Rule | None:
    rule = model.innovation
    return None if rule is None or is_built_in(type(rule)) else rule


def finish(stored: Network, goal: Provenance, budget: Budget) -> Engine:
    """Replay the history that `stored` is the beginning of, and carry on its annotations."""
    with _refusing_altered_provenance():
        engine = _replay(goal, Budget(budget.max_links or MOST_LINKS, budget.max_attempts))
    if not engine.network().columns.at(stored.last_step).has_same_lineage(stored.columns):
        raise InputError(
            "The events that were begun do not give the genes and links that are stored, so "
            "nothing was added. If they use a rule of yours, define it as it was."
        )
    engine.annotations = stored.columns.annotations
    return engine


def replay(provenance: Provenance, *, max_attempts: int | None = None) -> Network:
    """Grow a network again from its provenance, with all its events.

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
        for settings in settings_in_turn(record):
            if rule := _users_rule(model_from_record(settings["model"])):
                _check_rule_is_unedited(rule, settings.get("rule_code"))
        return _replay(record, Budget(MOST_LINKS, max_attempts)).network()


def _check_rule_is_unedited(rule: Rule, recorded: str | None) -> None:
    edited = differs(recorded, fingerprint(type(rule)))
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
            again = _replay(network.columns.provenance, budget).network()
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


def _replay(record: Provenance, budget: Budget) -> Engine:
    founders = start_from_record(record)
    genes = check_size(record["genes"], founders)
    engine = Engine(model_from_record(record["model"]), founders, genes)
    engine.replay(record, budget)
    return engine
