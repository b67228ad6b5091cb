"""A network while it changes, and the operations from which events are made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from genesim.errors import InputError
from genesim.growth import budget as budgets
from genesim.growth.budget import Budget
from genesim.growth.kernel import loop, rule_errors, state, stream
from genesim.growth.kernel.duplication import ANY_PARENT
from genesim.growth.kernel.loop import Kernel
from genesim.growth.kernel.loss import place_targets
from genesim.growth.kernel.state import COUNT, FULL, LOST, State
from genesim.model import MODEL_PARAMETERS, Model
from genesim.model.rules import Rule, is_built_in
from genesim.model.starts import MOST_GENES
from genesim.network import Network, schema
from genesim.network.names import Names
from genesim.network.schema import INNOVATED, NONE, GeneArrays, LinkArrays
from genesim.runtime import checks
from genesim.runtime.progress import Advance, progress_bar

Rows = Sequence[int] | NDArray[Any]

_LINK_ROOM_PER_GENE = 8  # This is a first guess, which is raised when it proves too low.
_USUAL_LINKS_PER_ATTEMPT = 10
_GENES_WORTH_A_PROGRESS_BAR = 200_000
_NO_LIMIT = checks.LARGEST_SEED


def check_size(genes: object, size: int, has_grown: bool) -> int:
    """Return `genes` if a network of that size can grow to it, and refuse it otherwise."""
    genes = checks.whole_number("genes", genes, most=MOST_GENES)
    if genes < size:
        raise InputError(
            f"genes is {genes:,}, but the {'network' if has_grown else 'start network'} already "
            f"has {size:,} and growth only adds. Ask for at least {size:,}"
            + ("." if has_grown else ", or choose a smaller start, such as star:5.")
        )
    return genes


class Workspace:
    """A copy of a network's arrays with room to spare, which changes within a budget.

    Copying a gene needs the kernel's lists of each gene's links. They are made only then, so that
    an event which just adds or removes links costs little more than the copy of the arrays.
    """

    _genes: GeneArrays
    _links: LinkArrays
    _attempts: NDArray[np.int64]  # For each gene, the number of attempts up to its birth.
    _state: State | None

    def __init__(self, network: Network, names: Names, model: Model, genes: int) -> None:
        """Copy `network`, with room for it to reach `genes` genes, or else a few more."""
        columns, size = network.columns, network.gene_count
        self.final_step: int | None = None  # A replay may cut a genome duplication short there.
        self._names, self._aliases = names, columns.annotations.aliases
        self._genome_duplications = columns.log.genome_duplications
        self._budget, self._links_before = budgets.DEFAULT, len(columns.history.step)
        self._progress: bool | None = False
        self._counters = counters = state.make_counters()
        counters["founders"] = columns.record["start"]["genes"]
        counters["genes"], counters["attempts"] = size, network.attempts
        counters["kept_links"], counters["step"] = self._links_before, columns.last_step
        counters["seed"] = columns.log.settings["seed"]
        self._can_lose = model.has_loss or columns.has_lost_links
        self._allocate(columns.genes, columns.history, max(genes or size * 9 // 8 + 8, size))
        self._attempts[size - 1] = self.attempts
        self.set_model(model)

    def set_model(self, model: Model) -> None:
        self.model, self._state = model, None
        for name in MODEL_PARAMETERS:
            self._counters[name] = getattr(model, name)
        if model.has_loss:
            self._allow_loss()

    def set_seed(self, seed: int) -> None:
        self._counters["seed"] = seed

    def set_limits(self, budget: Budget, progress: bool | None) -> None:
        """Begin one call of a user's, whose events share a budget."""
        self._budget, self._progress = budget, progress
        self._links_before = int(self._counters["kept_links"])

    @property
    def gene_count(self) -> int:
        return int(self._counters["genes"])

    @property
    def step(self) -> int:
        return int(self._counters["step"])

    @property
    def attempts(self) -> int:
        return int(self._counters["attempts"])

    def attempts_for(self, genes: int) -> int:
        """Count the attempts that it took to reach a size that the network has had in here."""
        return int(self._attempts[genes - 1])

    def attempts_by(self, step: int) -> int:
        """Count the attempts that it took to reach the size that the network had after `step`."""
        return self.attempts_for(schema.count_born_by(self._genes.step[: self.gene_count], step))

    def arrays(self) -> tuple[GeneArrays, LinkArrays]:
        """Give the genes, and all links ever made. Later events leave what is given as it is."""
        made = int(self._counters["kept_links"])
        *fixed, lost = schema.select_rows(self._links, slice(made))
        # `lost` is the one array in which old rows change.
        lost = lost.copy() if self._can_lose else schema.constant(NONE, made)
        genes = schema.select_rows(self._genes, slice(self.gene_count))
        return genes, LinkArrays._make([*fixed, lost])

    def find_gene(self, gene: int | str) -> int:
        """Give the id of a gene, given by its id, its name or an alias."""
        return self._names.find(gene, self.gene_count, self._aliases)

    def find_link(self, source: int, target: int) -> int | None:
        """Give the id of the link between two genes, if one exists."""
        links, made = self._links, self._counters["kept_links"]
        [same] = ((links.target[:made] == target) & (links.source[:made] == source)).nonzero()
        for link in same.tolist():
            if not self._can_lose or links.lost[link] == NONE:
                return int(link)
        return None

    def count_links(self, gene: int) -> list[int]:
        """Count a gene's inputs and its outputs."""
        lists = self._indexed().lists[gene]
        counts: list[int] = (lists[:, COUNT] - lists[:, LOST]).tolist()
        return counts

    def is_inert(self, gene: int) -> bool:
        """Tell whether a gene is a copy that was born without a link, and so can never gain one."""
        born, steps = self._genes.step[gene], self._links.step[: self._counters["kept_links"]]
        first = int(steps.searchsorted(born))
        return bool(born) and (first == len(steps) or bool(steps[first] != born))

    def inert(self) -> NDArray[np.bool_]:
        """Tell the same of every gene."""
        without_links = np.arange(self.step + 1) > 0
        without_links[self._links.step[: self._counters["kept_links"]].astype(np.intp)] = False
        return without_links.take(self._genes.step[: self.gene_count])

    def draw(self, count: int, skip: int = 0) -> NDArray[np.float64]:
        """Give the uniform numbers of the event that is about to happen, but the first `skip`."""
        # A genome duplication is the one event that may take no step.
        event = self.step + self._genome_duplications
        return stream.event_draws(int(self._counters["seed"]), event, skip, count)

    def grow(self, genes: int) -> None:
        """Let the model add genes until there are `genes`."""
        size, step = self.gene_count, self.step
        missing = check_size(genes, size, has_grown=step > 0) - size
        if not missing:
            return
        self._reserve_genes(genes)
        rule, counters = self.model.innovation, self._counters
        kernel, made = loop.kernel_for(rule, self._indexed()), int(counters["links"])
        links, tfs = made - int(counters["lost_links"]), int(counters["tfs"])
        budgets.check_can_grow(self.model, links, tfs, has_grown=step > 0)
        brief = missing < _GENES_WORTH_A_PROGRESS_BAR
        with progress_bar("Growing", missing, self._progress, brief=brief) as advance:
            self._run(kernel, ANY_PARENT, genes, 2 * made / size, rule=rule, advance=advance)

    def copy_until_kept(self, parent: int) -> None:
        """Copy one gene without innovation, again and again until a copy is kept."""
        self._reserve_genes(self.gene_count + 1)
        kernel = loop.kernel_for(None, self._indexed())
        self._run(kernel, parent, self.gene_count + 1, state.degree(self._indexed(), parent))

    def copy_genome(self, parents: NDArray[np.intp]) -> None:
        """Make one attempt without innovation for each parent in turn, and mark the copies."""
        size, first = self.gene_count, self.attempts
        copies = len(parents) if self.final_step is None else self.final_step - self.step
        most = check_size(size + min(copies, len(parents)), size, has_grown=True)
        self._reserve_genes(most)
        self._run(loop.kernel_for_parents(parents), first, most, 0, until=first + len(parents))
        self._genome_duplications += 1
        self._genes.genome_duplication[size : self.gene_count] = self._genome_duplications

    def relink(self, lost: Rows = (), sources: Rows = (), targets: Rows = ()) -> None:
        """Take one step, in which some links are lost and others are innovated."""
        counters = self._counters
        first, step = int(counters["kept_links"]), self.step + 1
        stop = first + len(sources)
        most = self._budget.links(None, self.gene_count, self._links_before)
        if stop > max(most, first):
            raise budgets.too_many_links_by_event(most, stop)
        if stop > len(self._links.source):
            self._enlarge(len(self._genes.step), stop + stop // 8)
        if len(lost):
            self._allow_loss()
            self._links.lost[lost] = step
        # An innovated link is its own root, and has neither a parent link nor a step of loss.
        values: Any = (sources, targets, step, NONE, INNOVATED, INNOVATED, NONE)
        if len(sources):
            for array, value in zip(list[Any](self._links), values, strict=True):
                array[first:stop] = value
        counters["links"] = counters["kept_links"] = stop
        counters["step"] = step
        self._update_lists(first, only_one_more=not len(lost) and stop == first + 1)

    def _update_lists(self, first: int, only_one_more: bool) -> None:
        """Add a single new link to the kernel's lists. After any other change, make them anew."""
        if self._state is not None and only_one_more and state.can_list_a_link(self._state):
            state.list_links(self._state, first)
            if self._can_lose:
                place_targets(self._state, first)
        else:
            self._state = None

    def _run(
        self,
        kernel: Kernel,
        parent: int,
        genes: int,
        links_read: float,
        *,
        until: int = _NO_LIMIT,
        rule: Rule | None = None,
        advance: Advance = lambda _: None,
    ) -> None:
        """Run the kernel until there are so many genes, or `until` attempts have been made."""
        counters, size, attempts = self._counters, self.gene_count, self.attempts
        innovating = None if rule is None else self.model
        most_links = self._budget.links(innovating, genes, self._links_before)
        slowdown = max(kernel.slowdown, links_read / _USUAL_LINKS_PER_ATTEMPT)
        most_attempts = self._budget.attempts(genes, attempts, slowdown)
        counters["most_links"] = most_links
        while size < genes and attempts < until:
            if attempts >= most_attempts:
                raise budgets.too_many_attempts(self.model, most_attempts, size, genes)
            current = self._indexed()
            try:
                kernel.advance(current, kernel.rule, parent, genes, min(most_attempts, until))
            except Exception as error:
                if counters["fault"] == FULL:
                    self._make_room(genes, most_links)
                elif rule is None or is_built_in(type(rule)) or isinstance(error, MemoryError):
                    raise
                else:
                    raise rule_errors.explain(rule, current, error) from error
            before, size, attempts = size, self.gene_count, self.attempts
            advance(size - before)

    def _indexed(self) -> State:
        """Give the kernel's state, with the lists of each gene's links."""
        if self._state is None:
            self._state = state.make_state(self._counters, self._genes, self._links, self._attempts)
            loop.index(self._state)
        return self._state

    def _make_room(self, genes: int, most_links: int) -> None:
        if self._counters["links"] >= most_links:
            raise budgets.too_many_links(self.model, most_links, self.gene_count, genes) from None
        self._enlarge(len(self._genes.step), min(4 * len(self._links.source), most_links))

    def _reserve_genes(self, genes: int) -> None:
        if genes > len(self._genes.step):
            self._enlarge(genes + genes // 8)

    def _allow_loss(self) -> None:
        """Give the links their array `lost`, which a network without loss does without."""
        if not self._can_lose:
            lost = np.full(len(self._links.source), NONE, np.int32)
            self._links, self._can_lose, self._state = self._links._replace(lost=lost), True, None

    def _enlarge(self, genes: int, links: int = 0) -> None:
        """Move to roomier arrays, leaving any unfinished attempt behind."""
        attempts = self._attempts[: self.gene_count]
        self._allocate(*self.arrays(), genes, links)
        self._attempts[: len(attempts)] = attempts

    def _allocate(
        self, genes: GeneArrays, links: LinkArrays, size: int, link_room: int = 0
    ) -> None:
        """Copy the rows into new arrays, with room for at least so many genes and links."""
        guess = len(links.step) * 9 // 8 + _LINK_ROOM_PER_GENE * (size - len(genes.step) + 8)
        link_room = max(link_room, min(guess, budgets.MOST_LINKS))
        self._genes, self._links = state.make_room(genes, links, size, link_room, self._can_lose)
        self._attempts = np.empty(size, np.int64)
        self._state = None
