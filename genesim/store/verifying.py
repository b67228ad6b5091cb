"""Checking that a stored run is exactly what genesim wrote."""

from contextlib import suppress

import numpy as np

from genesim.errors import GenesimError, warn
from genesim.model.rules import built_in_names
from genesim.network import Network, invariants
from genesim.network.provenance import Provenance, is_grown, model_records
from genesim.store import header as headers
from genesim.store import loading
from genesim.store.batches import visit_pages
from genesim.store.changes import Cut, list_change, list_everything
from genesim.store.checksums import Checksums, read_checksums, sum_additions
from genesim.store.connection import Connection
from genesim.store.header import Header
from genesim.version import STREAM_VERSION

_FAULTS = {
    "wrong_parent": "DUPLICATED_FROM does not lead to the parent, and only there",
    "wrong_tf": "the TF label, is_tf and tf_lineage disagree",
    "doubled": "an output is doubled by a REGULATES without a step; delete or retype that one",
    "false_heir": "an output that was not inherited has inherited_as or parent_link",
}
_CHECKED = {"genes": "A gene's lineage", "names": "A gene's name", "links": "A link"}


class IncompleteCheckWarning(UserWarning):
    """`Run.verify` found no damage, but some changes to the run would have gone unnoticed.

    This happens for rows that an older genesim stored without checksums, if they cannot be grown
    again from a seed either. The message says what was checked.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=gs.IncompleteCheckWarning):
    ...     db.grow("small", gs.Model(0.4, 0.5), genes=20).verify()
    """


def verify(connection: Connection, header: Header, progress: bool | None) -> None:
    """Raise an error if the run is damaged, and warn if some changes would have gone unnoticed."""
    network = loading.load(connection, header, header.step, progress)
    can_replay = _needs_no_users_code(network.columns.provenance)
    found = _check_lineage(network) + _check_graph(connection, header)
    if not found and can_replay and not _grows_again(network):
        found = ["The genes, names or links are not those that its model and seed give."]
    found = found or [
        *_check_sums(header, network),
        *_check_additions(connection, header, network),
        *_check_settings(connection, header),
    ]
    if found:
        raise loading.describe_damage(header, found)
    sums = read_checksums(header)
    genes, links = header.genes - sums.gene_count, header.links - sums.link_count
    if (genes or links) and not can_replay and not _grows_again(network):
        why = "It was imported, so it has no seed to be grown again from"
        if is_grown(network.columns.provenance):
            why = "Its rule or its random stream, as they are here, do not grow it again"
        warn(
            f'Run "{header.name}" has no missing or doubled rows, and its lineage is unbroken. '
            f"But {genes:,} of its genes and {links:,} of its links have no checksum, because it "
            f"was written or continued by an older genesim. {why}. A renamed gene or a moved "
            "link among those would go unnoticed.",
            IncompleteCheckWarning,
        )


def _check_lineage(network: Network) -> list[str]:
    found = invariants.find_problems(network.columns.genes, network.columns.history)
    names = network.columns.names.given
    if set(map(type, names)) != {str}:
        found.append("A gene's name is not text.")
    elif len(set(names)) < len(names) or "" in names:
        found.append("A gene has no name, or the name of another.")
    return found


def _check_graph(connection: Connection, header: Header) -> list[str]:
    """Look at the labels, relationships and properties that loading does not read."""
    guilty = {column: np.zeros(header.genes, bool) for column in _FAULTS}
    last_gene = last_step = 0

    def visit(first: int, stop: int) -> int:
        nonlocal last_gene, last_step
        [page] = connection.rows("check-genes", run=header.name, first=first, stop=stop)
        for column, marks in guilty.items():
            marks[[gene for gene in page[column] if gene < header.genes]] = True
        last_gene = max(last_gene, page["last_gene"] or 0)
        last_step = max(last_step, page["last_step"] or 0)
        return 0

    visit_pages(header.genes, visit, and_beyond=True)
    faults = ((_FAULTS[key], marks) for key, marks in guilty.items())
    found = invariants.describe_faults("Gene", faults)
    if last_gene >= header.genes or last_step > header.step:
        now = headers.read_between_commits(connection, header.name)  # A writer may be at work.
        if last_gene >= now.genes or last_step > now.step:
            found.append(f"There are genes or links beyond the run's last step, {now.step}.")
    return found


def _check_sums(header: Header, network: Network) -> list[str]:
    """Catch what leaves the lineage plausible, such as an innovated link that was moved."""
    stored = read_checksums(header)
    if not (0 <= stored.gene_count <= header.genes and 0 <= stored.link_count <= header.links):
        return ["It has fewer genes or links than were written."]
    now = Checksums().extend(
        list_change(network, Cut(), Cut(0, stored.gene_count, stored.link_count))
    )
    return [
        f"{what} has changed since it was written: the checksum of the {name} is another."
        for name, what in _CHECKED.items()
        if getattr(now, name) != getattr(stored, name)
    ]


def _check_additions(connection: Connection, header: Header, network: Network) -> list[str]:
    everything = list_everything(network, loading.read_plan(connection, header))
    advice = f" If that was meant, keep it with {header.command('annotate --adopt')}."
    problems = {
        "format_2_checksums": (
            f"A gene's attributes or paralog groups have changed since they were written.{advice}",
            f"A link's attributes have changed since they were written.{advice}",
            "Its lost links, or the steps of their loss, have changed since they were written.",
        ),
        "format_3_checksums": (
            f"Its aliases have changed since they were written.{advice}",
            "Its events have changed since they were written.",
            "A gene's genome_duplication has changed since it was written.",
        ),
    }
    return [
        problem
        for name, sums in sum_additions(everything, header.format).items()
        for problem, was, now in zip(
            problems[name], getattr(header, name) or (0, 0, 0), sums, strict=False
        )
        if was != now
    ]


def _check_settings(connection: Connection, header: Header) -> list[str]:
    if header.grown is None:
        return []
    return [
        f"Its property {name} is {row['run'].get(name)!r}, but its provenance says {value!r}."
        for row in connection.rows("read-run", run=header.name)
        for name, value in headers.flatten_settings(header.record).items()
        if row["run"].get(name) != value
    ]


def _needs_no_users_code(record: Provenance) -> bool:
    """Whether this genesim is sure to grow the very network that `record` describes."""
    if not is_grown(record) or record["versions"]["stream"] != STREAM_VERSION:
        return False
    rules = (model["innovation"] for model in model_records(record))
    return all(rule is None or rule["rule"] in built_in_names() for rule in rules)


def _grows_again(network: Network) -> bool:
    record = network.columns.provenance
    if not is_grown(record):
        return False
    from genesim.growth.simulation import regrow

    with suppress(*() if _needs_no_users_code(record) else [GenesimError]):
        if (again := regrow(network)) is not None:
            return network.columns.names.given == again.columns.names.between(0, again.gene_count)
    return False
