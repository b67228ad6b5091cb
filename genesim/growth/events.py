"""The kinds of event that a history is made of.

A kind is a frozen dataclass with a `name` and an `_apply` method. Its entry in the provenance, its
replay, its row in ``net.events`` and its spelling in a shell all follow from its fields.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, ClassVar

from genesim.errors import InputError, NotFoundError, not_found, warn
from genesim.runtime import checks

if TYPE_CHECKING:
    from genesim.growth.workspace import Workspace

Gene = int | str


@dataclass(frozen=True)
class Event:
    """The base of the events that `Network.evolve` and `Run.evolve` take."""

    name: ClassVar[str]

    def _apply(self, network: Workspace) -> Event | None:
        """Change the network, and give the event as it is to be recorded, with genes as ids."""
        raise NotImplementedError

    def _set(self, **checked: object) -> None:
        vars(self).update(checked)


@dataclass(frozen=True)
class Grow(Event):
    """Growth by the model, as in `simulate`. Each new gene is a step.

    Parameters
    ----------
    genes : int
        The size to reach, and not the number of genes to add.

    Examples
    --------
    >>> model = gs.Model(0.4, 0.5)
    >>> small = gs.simulate(model, genes=300, seed=1)
    >>> small.evolve(gs.events.Grow(400)) == gs.simulate(model, genes=400, seed=1)
    True
    """

    name: ClassVar[str] = "grow"
    genes: int

    def __post_init__(self) -> None:
        self._set(genes=checks.whole_number("genes", self.genes))

    def _apply(self, network: Workspace) -> None:
        network.grow(self.genes)  # It needs no entry, since growth fills the steps between entries.


@dataclass(frozen=True)
class Duplicate(Event):
    """A partial duplication of one gene, without innovation. It is one step.

    As in growth, an inert copy counts as an attempt and is dropped, and the next one is tried.

    Parameters
    ----------
    gene : int or str
        The id or the name of the gene to copy.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=5, start="star:5", seed=1)
    >>> net.evolve(gs.events.Duplicate("g3")).genes["parent"].tolist()[-1]
    3
    """

    name: ClassVar[str] = "duplicate"
    gene: Gene

    def __post_init__(self) -> None:
        self._set(gene=_check_gene("gene", self.gene))

    def _apply(self, network: Workspace) -> Duplicate:
        parent, model = _find(network, self.gene), network.model
        inputs, outputs = network.count_links(parent)
        if not (model.keep_inert or inputs * model.c_in or outputs * model.c_out):
            raise InputError(
                f"Gene {self.gene} has {inputs} inputs and {outputs} outputs, so with c_in = "
                f"{model.c_in:g} and c_out = {model.c_out:g} each of its copies is inert and "
                "dropped. Choose a gene with a link that a copy can keep."
            )
        network.copy_until_kept(parent)
        return Duplicate(parent)


@dataclass(frozen=True)
class DuplicateGenome(Event):
    """A whole-genome duplication, of which only some pairs are kept. Each copy is a step.

    The genes take their turns in a random order. Each is copied at most once, without innovation.
    The copy inherits, and the parent loses, as the model says. A copy without links is dropped
    unless the model keeps inert copies, so there may be fewer pairs than `retained` suggests.
    Parent and copy are ohnologs, and the copy has the event's number in ``genome_duplication``.

    Parameters
    ----------
    retained : float
        The probability that a gene is copied. Yeast kept about 0.12 of its pairs.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(1, 1), genes=5, start="star:5", seed=1)
    >>> net.evolve(gs.events.DuplicateGenome(retained=1))
    <Network: 10 genes, 20 links>
    """

    name: ClassVar[str] = "duplicate-genome"
    retained: float

    def __post_init__(self) -> None:
        self._set(retained=checks.probability("retained", self.retained))

    def _apply(self, network: Workspace) -> DuplicateGenome:
        size = network.gene_count
        [parents] = (network.draw(size) < self.retained).nonzero()
        turns = network.draw(len(parents), skip=size).argsort(kind="stable")
        network.copy_genome(parents[turns])
        return self


@dataclass(frozen=True)
class Innovate(Event):
    """One new link, whose origin is "innovated". It is one step, and never makes a TF.

    Parameters
    ----------
    source, target : int or str
        The id or the name of the regulator, and of the gene that it is to regulate.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=5, start="star:5", seed=1)
    >>> net.evolve(gs.events.Innovate("g3", "g4"))
    <Network: 5 genes, 6 links>
    """

    name: ClassVar[str] = "innovate"
    source: Gene
    target: Gene

    def __post_init__(self) -> None:
        self._set(**{end: _check_gene(end, gene) for end, gene in vars(self).items()})

    def _apply(self, network: Workspace) -> Innovate:
        source, target = _find(network, self.source), _find(network, self.target)
        if network.find_link(source, target) is not None:
            raise InputError(
                f"Gene {self.source} already regulates gene {self.target}. Choose another pair."
            )
        for end in (source, target):
            if network.is_inert(end):
                raise InputError(f"Gene {end} is inert and can never gain a link. Choose another.")
        network.relink(sources=[source], targets=[target])
        return Innovate(source, target)


@dataclass(frozen=True)
class RemoveLink(Event):
    """The loss of one link, which no other takes over. It is one step.

    A gene that has lost all its links stays, and remains a TF if it was one.

    Parameters
    ----------
    source, target : int or str
        The id or the name of the regulator, and of the gene that it regulates.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=5, start="star:5", seed=1)
    >>> net.evolve(gs.events.RemoveLink(0, 4)).lost_links[["target", "lost"]].values.tolist()
    [[4, 1]]
    """

    name: ClassVar[str] = "remove-link"
    source: Gene
    target: Gene

    def __post_init__(self) -> None:
        self._set(**{end: _check_gene(end, gene) for end, gene in vars(self).items()})

    def _apply(self, network: Workspace) -> RemoveLink:
        source, target = _find(network, self.source), _find(network, self.target)
        if (link := network.find_link(source, target)) is None:
            backwards = network.find_link(target, source) is not None
            advice = "Name the regulator first." if backwards else "Choose a link that exists."
            raise InputError(f"Gene {self.source} does not regulate gene {self.target}. {advice}")
        network.relink(lost=[link])
        return RemoveLink(source, target)


@dataclass(frozen=True)
class Rewire(Event):
    """Turnover of binding sites, in which links move to other targets. It is one step.

    A chosen link is lost. Its regulator gains an innovated link to a gene that it did not regulate
    before, drawn uniformly from those that are not inert. If too few such genes are left, the
    surplus links stay. So no out-degree changes.

    Parameters
    ----------
    share : float
        The probability that a link is chosen.

    Examples
    --------
    >>> net = gs.simulate(gs.Model(0.4, 0.5), genes=200, seed=1)
    >>> net.evolve(gs.events.Rewire(share=0.3)).link_count == net.link_count
    True
    """

    name: ClassVar[str] = "rewire"
    share: float

    def __post_init__(self) -> None:
        self._set(share=checks.probability("share", self.share))

    def _apply(self, network: Workspace) -> Rewire:
        from genesim.growth.kernel.rewiring import draw_moves

        _, links = network.arrays()
        network.relink(*draw_moves(links, network.inert(), self.share, network.draw))
        return self


KINDS = {kind.name: kind for kind in Event.__subclasses__()}


def _spell(kind: type[Event]) -> str:
    return ":".join([kind.name, *(field.name.upper() for field in fields(kind))])


SPELLINGS = ", ".join(map(_spell, KINDS.values()))


def make_event(name: str, settings: dict[str, Any]) -> Event:
    """Make the event that an entry of a provenance describes."""
    if name not in KINDS:
        advice = f"This genesim knows {', '.join(KINDS)}. If a newer one made it, upgrade."
        raise not_found("event", name, KINDS, advice)
    return KINDS[name](**settings)


def parse_event(text: str) -> Event:
    """Make the event that a shell spells like "rewire:0.3" or "innovate:g7:g9".

    If a gene's name has a colon, a comma can separate the two genes.
    """
    name, _, rest = text.partition(":")
    if name not in KINDS:
        raise not_found("event", name, KINDS, f"Write one of {SPELLINGS}.")
    settings = fields(KINDS[name])
    splits = ([rest], rest.split(":"), rest.split(","))
    values = next((split for split in splits if len(split) == len(settings)), [""])
    if settings and not all(values):
        raise InputError(f'The event "{text}" is not complete. Write {_spell(KINDS[name])}.')
    read = {"Gene": lambda _, value: _Typed(value), "int": checks.number, "float": checks.number}
    pairs = zip(settings, values, strict=False)
    return KINDS[name](*(read[str(field.type)](field.name, value) for field, value in pairs))


def check_events(events: Iterable[Any]) -> list[Event]:
    """Check the arguments of `evolve`, which are events or one list of them."""
    listed = list(events)
    if len(listed) == 1 and isinstance(listed[0], list | tuple):
        listed = list(listed[0])
    for event in listed:
        if type(event) not in KINDS.values():
            kinds = ", ".join(kind.__name__ for kind in KINDS.values())
            example = event.__name__ if event in KINDS.values() else "Grow"
            raise InputError(
                f"{event!r:.80} is not an event. Make one, as in {example}(...), from "
                f"genesim.events: {kinds}. A new model or seed is given as model= or seed=."
            )
    return listed


class _Typed(str):
    """A gene as it was typed in a shell, where digits may be a name or an id."""

    __slots__ = ()


def _check_gene(role: str, gene: object) -> Gene:
    return gene if isinstance(gene, str) else checks.whole_number(f"The {role}'s id", gene, least=0)


def _find(network: Workspace, gene: Gene) -> int:
    """Give a gene's id. Digits from a shell are a name if a gene has it, and otherwise an id."""
    if not (isinstance(gene, _Typed) and gene.isdecimal()):
        return network.find_gene(gene)
    with suppress(NotFoundError):
        named = network.find_gene(gene)
        if named != int(gene) < network.gene_count:
            warn(
                f'{gene} is taken as the gene named "{gene}", whose id is {named}. '
                f"For the gene with the id {int(gene)}, give its name."
            )
        return named
    return network.find_gene(int(gene))
