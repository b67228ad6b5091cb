"""Start networks: the founders, their links, and which of them are TFs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from genesim.errors import InputError, not_found
from genesim.network import Network, StoredNetwork, advise_on_network, schema, warn_of_edits
from genesim.network.annotations import Aliases, Annotations
from genesim.network.names import Names
from genesim.network.provenance import Provenance, plain_growth
from genesim.runtime import checks

MOST_GENES = 100_000_000
_MOST_RANDOM_LINKS = 10_000_000


@dataclass(frozen=True)
class RandomStart:
    """A start network whose links are drawn at random.

    Parameters
    ----------
    genes : int, default 10
        The number of founders.
    links : int, default 10
        The number of distinct links, drawn uniformly from all ordered pairs, self-loops included.

    Examples
    --------
    >>> start = gs.RandomStart(genes=20, links=30)
    >>> gs.simulate(gs.Model(0.5, 0.5), genes=50, start=start, seed=1).at(0)
    <Network: 20 genes, 30 links>
    """

    genes: int = 10
    links: int = 10

    def __post_init__(self) -> None:
        genes = checks.whole_number("The start's genes", self.genes, most=MOST_GENES)
        most = min(genes**2, _MOST_RANDOM_LINKS)
        links = checks.whole_number("The start's links", self.links, least=0, most=most)
        object.__setattr__(self, "genes", genes)
        object.__setattr__(self, "links", links)


@dataclass(frozen=True)
class StarStart:
    """A start network in which one TF regulates itself and all the other genes.

    Parameters
    ----------
    genes : int, default 100
        The number of founders, the TF included.

    Examples
    --------
    >>> gs.simulate(gs.Model(0.5, 0.5), genes=50, start=gs.StarStart(5), seed=1).at(0)
    <Network: 5 genes, 5 links>
    """

    genes: int = 100

    def __post_init__(self) -> None:
        genes = checks.whole_number("The start's genes", self.genes, most=MOST_GENES)
        object.__setattr__(self, "genes", genes)


Start = str | RandomStart | StarStart | Network | StoredNetwork
Founders = Iterable[int | str]

_FORMS = "Write random, random:GENES:LINKS, star or star:GENES, or give a Network or a Run."
_ALTERED = "The start network in this provenance has been altered. Pass it as genesim gave it."
_USUAL: dict[str, RandomStart | StarStart] = {"random": RandomStart(), "star": StarStart()}


def check_start(start: Start) -> RandomStart | StarStart | Network:
    """Check a start, load it if it is a run, and turn text such as "star" into what it names."""
    if not isinstance(start, (str, RandomStart, StarStart, Network)):  # These are quick to tell.
        if not isinstance(start, StoredNetwork):
            kind, advice = type(start).__name__, advise_on_network(start)
            raise InputError(f"The start is of the type {kind}. {_FORMS} {advice}")
        start = start.load()
    if isinstance(start, Network) and start.gene_count == 0:
        raise InputError("The start network has no genes, but growth needs one to copy.")
    if not isinstance(start, str):
        return start
    if start in _USUAL:
        return _USUAL[start]
    kind, *sizes = start.split(":")
    if kind not in _USUAL:
        raise not_found("start", kind, _USUAL, f"{_FORMS} {advise_on_network(start)}")
    if not all(map(str.isdecimal, sizes)) or len(sizes) > (2 if kind == "random" else 1):
        raise InputError(f'The start "{start}" has sizes that make no sense. {_FORMS}')
    if kind == "star":
        return StarStart(int(sizes[0]))
    return RandomStart(genes=int(sizes[0]), links=int(sizes[-1]))


def start_size(start: Start) -> int:
    """Count the founders."""
    start = check_start(start)
    return start.gene_count if isinstance(start, Network) else start.genes


def start_record(start: Start) -> Provenance:
    """Describe the start as plain JSON. A network is recorded whole, so it needs no file."""
    start = check_start(start)
    if isinstance(start, RandomStart):
        return {"kind": "random", "genes": start.genes, "links": start.links}
    if isinstance(start, StarStart):
        return {"kind": "star", "genes": start.genes}
    warn_of_edits(start, "growth")
    record = {
        "kind": "network",
        "genes": start.gene_count,
        "names": start.columns.names.between(0, start.gene_count),
        "source": start.columns.links.source.tolist(),
        "target": start.columns.links.target.tolist(),
    }
    if annotations := start.columns.annotations:
        existing = annotations.select(np.arange(start.gene_count), start.columns.link_ids)
        record["annotations"] = existing.record()
    return record


def with_tfs(record: Provenance, tfs: Founders | None) -> Provenance:
    """Give the record of the same start, in which just these founders are TFs."""
    if tfs is None:
        return record
    if isinstance(tfs, str) or not isinstance(tfs, Iterable):
        raise InputError(f"tfs is {tfs!r}, but it must be a list of founders, such as [{tfs!r}].")
    names, listed = Names(record.get("names", ())), record.get("annotations", {}).get("aliases")
    aliases = listed and Aliases.from_rows(listed["alias"], listed["gene"])
    return record | {"tfs": sorted({names.find(tf, record["genes"], aliases) for tf in tfs})}


def build_start(provenance: Provenance, draw: Callable[[int], list[float]]) -> Network:
    """Build step 0 of the growth that `provenance` describes. `draw(n)` gives n random numbers."""
    record = provenance["start"]
    size = record["genes"]
    if record["kind"] == "random":
        start = RandomStart(size, record["links"])
        pairs = np.array(_sample(size * size, draw(start.links)), np.int64)
        source, target = pairs // size, pairs % size
    elif record["kind"] == "star":
        source, target = np.zeros(StarStart(size).genes, np.int32), np.arange(size)
    else:
        source, target = _recorded_links(record)
    if not all(0 <= tf < size for tf in record.get("tfs", ())):
        raise InputError(_ALTERED)
    return Network(
        *schema.founder_arrays(size, source, target, record.get("tfs")),
        Names(record.get("names", ())),
        plain_growth(provenance) | {"genes": size},
        annotations=Annotations.from_record(record.get("annotations"), size, len(source)),
    )


def _recorded_links(record: Provenance) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Check the links of a record, which may come from a file. The kernel trusts their ids."""
    size, ends = record["genes"], np.array([record["source"], record["target"]], np.int64)
    known = size == len(record["names"]) > 0 and np.all((ends >= 0) & (ends < size))
    if not known or len(np.unique(ends[0] * size + ends[1])) < len(ends[0]):
        raise InputError(_ALTERED)
    return ends[0], ends[1]


def _sample(among: int, uniforms: list[float]) -> list[int]:
    """Choose one number below `among` for each random number, without repeats (Floyd's method)."""
    sample: set[int] = set()
    for last, uniform in enumerate(uniforms, among - len(uniforms)):
        drawn = int(uniform * (last + 1))
        sample.add(last if drawn in sample else drawn)
    return sorted(sample)
