"""A network in the course of growing: the kernel's state, kept within budgets and on record."""

from __future__ import annotations

from genesim.errors import InputError
from genesim.growth import budget as budgets
from genesim.growth.budget import Budget
from genesim.growth.kernel import loop, rule_errors
from genesim.growth.kernel.duplication import ANY_PARENT
from genesim.growth.kernel.loss import place_targets
from genesim.growth.kernel.state import (
    COUNT,
    FULL,
    LOST,
    add_link,
    allocate_state,
    degree,
    has_link,
    has_room_for_a_link,
    is_inert,
)
from genesim.growth.kernel.stream import start_draws
from genesim.model import MODEL_PARAMETERS, Model, check_model, model_record, starts
from genesim.model.rules import Rule, is_built_in
from genesim.network import Network, provenance, schema
from genesim.network.names import Names
from genesim.network.schema import INNOVATED, NONE
from genesim.runtime import checks
from genesim.runtime.fingerprints import fingerprint
from genesim.runtime.progress import Advance, progress_bar

_LINK_ROOM_PER_GENE = 8  # This is a first guess, which is raised when it proves too low.
_USUAL_LINKS_PER_ATTEMPT = 10
_GENES_WORTH_A_PROGRESS_BAR = 200_000


def start_network(
    model: Model, start: starts.Start, seed: int | None, tfs: starts.Founders | None
) -> Network:
    """Make step 0 of a growth, with the provenance that says how it is to go on."""
    settings = model_record(check_model(model))
    record, seed = starts.with_tfs(starts.start_record(start), tfs), checks.seed_or_random(seed)
    return start_from_record(provenance.growth_record(settings, record, seed, record["genes"]))


def start_from_record(record: provenance.Provenance) -> Network:
    """Make step 0 of the growth that `record` describes."""
    return starts.build_start(record, lambda count: start_draws(record["seed"], count).tolist())


def check_size(genes: object, network: Network) -> int:
    """Return `genes` if that is a size that `network` can grow to, and refuse it otherwise."""
    genes = checks.whole_number("genes", genes, most=starts.MOST_GENES)
    if genes < network.gene_count:
        what = "network" if network.last_step else "start network"
        raise InputError(
            f"genes is {genes:,}, but the {what} already has {network.gene_count:,} and growth "
            f"only adds. Ask for at least {network.gene_count:,}"
            + ("." if network.last_step else ", or choose a smaller start, such as star:5.")
        )
    return genes


class Engine:
    """Continues a grown network.

    Do not use an engine again after it has raised an error. The networks that it gave stay valid.
    """

    def __init__(self, model: Model, network: Network, genes: int = 0) -> None:
        """Take over `network`, and make room for it to reach `genes` genes."""
        provenance.check_stream(network.columns.provenance)
        self._model = model
        self._record = network.columns.provenance
        if model.innovation is not None and not is_built_in(type(model.innovation)):
            self._record = self._record | {"rule_code": fingerprint(type(model.innovation))}
        self._annotations = network.columns.annotations
        self._names = Names(network.columns.names.given, founders=self._record["start"]["genes"])
        self._allocate(network, max(genes, network.gene_count))

    def network(self) -> Network:
        """Give the network as it is now. It shares the engine's arrays, which only gain rows."""
        counters = self._state.counters
        size = int(counters["genes"])
        genes = schema.select_rows(self._state.genes, slice(size))
        links = schema.select_rows(self._state.links, slice(counters["kept_links"]))
        # `lost` is the one array in which old rows change, so the network gets a copy of it.
        never_lost = schema.constant(NONE, len(links.step))
        links = links._replace(lost=links.lost.copy() if self._model.has_loss else never_lost)
        self._annotations = self._annotations.inherit(genes.parent, links.parent_link)
        record, attempts = self._record | {"genes": size}, int(counters["attempts"])
        return Network(genes, links, self._names, record, attempts, self._annotations)

    def attempts_for(self, genes: int) -> int:
        """Count the attempts that it took to reach a size that this engine has passed through."""
        return int(self._state.attempts[genes - 1])

    def grow(self, genes: int, budget: Budget, progress: bool | None = False) -> None:
        """Let the model add genes until there are `genes`."""
        counters = self._state.counters
        missing = genes - int(counters["genes"])
        if missing <= 0:
            return
        budgets.check_can_grow(self._model, counters["links"], counters["tfs"])
        with progress_bar(
            "Growing", missing, progress, brief=missing < _GENES_WORTH_A_PROGRESS_BAR
        ) as advance:
            self._run_kernel(self._model.innovation, ANY_PARENT, genes, budget, advance)

    def duplicate(self, gene: int | str, budget: Budget) -> None:
        """Copy one gene without innovation, again and again until a copy is kept."""
        size, model = int(self._state.counters["genes"]), self._model
        parent = self._names.find(gene, size)
        lists = self._state.lists[parent]
        inputs, outputs = lists[:, COUNT] - lists[:, LOST]
        if not (model.keep_inert or inputs * model.c_in or outputs * model.c_out):
            raise InputError(
                f"Gene {gene} has {inputs} inputs and {outputs} outputs, so with c_in = "
                f"{model.c_in:g} and c_out = {model.c_out:g} each of its copies is inert and "
                "dropped. Choose a gene with a link that a copy can keep."
            )
        self._run_kernel(None, parent, size + 1, budget, lambda _: None)
        self._record_by_hand(event="duplicate", gene=parent)

    def innovate(self, source: int | str, target: int | str) -> None:
        """Add one innovated link between two genes."""
        size = int(self._state.counters["genes"])
        ends = self._names.find(source, size), self._names.find(target, size)
        if has_link(self._state, *ends):
            raise InputError(f"Gene {source} already regulates gene {target}. Choose another pair.")
        for end in ends:
            if is_inert(self._state, end):
                raise InputError(f"Gene {end} is inert and can never gain a link. Choose another.")
        if not has_room_for_a_link(self._state):
            self._enlarge(size)
        counters = self._state.counters
        counters["most_links"] = budgets.MOST_LINKS
        add_link(self._state, *ends, INNOVATED, NONE)
        if self._model.has_loss:
            place_targets(self._state, counters["kept_links"])
        counters["kept_links"] = counters["links"]
        counters["step"] += 1
        self._record_by_hand(event="innovate", source=ends[0], target=ends[1])

    def _record_by_hand(self, **event: int | str) -> None:
        by_hand = [*self._record["by_hand"], {"step": int(self._state.counters["step"]), **event}]
        self._record = self._record | {"by_hand": by_hand}

    def _run_kernel(
        self, rule: Rule | None, parent: int, genes: int, budget: Budget, advance: Advance
    ) -> None:
        if genes > len(self._state.ids):
            self._enlarge(genes + genes // 8)
        kernel, counters = loop.kernel_for(rule, self._state), self._state.counters
        size = int(counters["genes"])
        most_links = budget.links(self._model, genes, int(counters["links"]))
        read = 2 * counters["links"] / size if parent == ANY_PARENT else degree(self._state, parent)
        slowdown = max(kernel.slowdown, read / _USUAL_LINKS_PER_ATTEMPT)
        most_attempts = budget.attempts(genes, int(counters["attempts"]), slowdown)
        while size < genes:
            if self._state.counters["attempts"] >= most_attempts:
                raise budgets.too_many_attempts(self._model, most_attempts, size, genes)
            self._state.counters["most_links"] = most_links
            try:
                kernel.advance(self._state, kernel.rule, parent, genes, most_attempts)
            except Exception as error:
                if self._state.counters["fault"] == FULL:
                    self._make_room(genes, most_links)
                elif rule is None or is_built_in(type(rule)) or isinstance(error, MemoryError):
                    raise
                else:
                    raise rule_errors.explain(rule, self._state, error) from error
            before, size = size, int(self._state.counters["genes"])
            advance(size - before)

    def _make_room(self, genes: int, most_links: int) -> None:
        network, links = self.network(), int(self._state.counters["links"])
        if links >= most_links:
            raise budgets.too_many_links(
                self._model, most_links, network.gene_count, genes
            ) from None
        self._enlarge(genes, min(4 * len(self._state.links.source), most_links))

    def _enlarge(self, genes: int, links: int = 0) -> None:
        """Move to roomier arrays, leaving any unfinished attempt behind."""
        network, attempts = self.network(), self._state.attempts
        self._allocate(network, genes, links)
        self._state.attempts[: network.gene_count] = attempts[: network.gene_count]

    def _allocate(self, network: Network, genes: int, links: int = 0) -> None:
        """Put `network` into new arrays, with room for at least so many genes and links."""
        assert network.attempts is not None
        model, history = self._model, network.columns.history
        made = len(history.step)
        guess = made * 9 // 8 + _LINK_ROOM_PER_GENE * (genes - network.gene_count + 8)
        links = max(links, min(guess, budgets.MOST_LINKS))
        self._state = allocate_state(network.columns.genes, history, genes, links, model.has_loss)
        counters = self._state.counters
        for name in MODEL_PARAMETERS:
            counters[name] = getattr(model, name)
        counters["seed"] = self._record["seed"]
        counters["founders"] = self._record["start"]["genes"]
        counters["genes"], counters["attempts"] = network.gene_count, network.attempts
        counters["links"] = counters["kept_links"] = made
        counters["step"] = network.last_step
        self._state.attempts[network.gene_count - 1] = network.attempts
        loop.index(self._state)
