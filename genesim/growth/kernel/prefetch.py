# mypy: disable-error-code="misc, untyped-decorator"
"""Fetching into the processor's caches what the next attempts will read. It changes no result.

A large network lies in main memory, and an attempt would wait for it four times in a row: for the
parent's lists, their entries, each neighbour's list, and that list's end. But an attempt's first
random number is known long before, and with it the parent, give or take the copies dropped since.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from genesim.growth.kernel import stream
from genesim.growth.kernel.state import COUNT, FIRST, INPUTS, LINK, NEIGHBOUR, OUTPUTS, State
from genesim.runtime.compilation import inlined

GENES_IN_CACHE = 20_000  # up to here, looking ahead costs more than it saves


@inlined
def fetch_coming_parents(state: State) -> None:
    """Fetch a parent's own rows eight attempts early, and its links four attempts early."""
    genes, lists = state.genes, state.lists
    gene = _likely_parent(state, 8)
    for near in (gene - 2, gene, gene + 2):
        fetch(lists, near)
    fetch(genes.family, gene)
    fetch(genes.generation, gene)
    fetch(genes.tf_lineage, gene)
    gene = _likely_parent(state, 4)
    for near in range(max(gene - 2, 0), gene + 1):
        fetch(state.pool, lists[near, INPUTS, FIRST])
        fetch(state.pool, lists[near, OUTPUTS, FIRST])


@inlined
def fetch_for_kept(state: State, inputs: int, chosen: int) -> None:
    """Fetch at once all that adding the chosen links will touch."""
    for i in range(chosen):
        gene, side = state.kept[i, NEIGHBOUR], OUTPUTS if i < inputs else INPUTS
        fetch(state.links.root_kind, state.kept[i, LINK])
        fetch(state.pool, state.lists[gene, side, FIRST] + state.lists[gene, side, COUNT])


@inlined
def _likely_parent(state: State, later: int) -> int:
    """Guess the parent of a later attempt, supposing that no copy is dropped until then."""
    counters = state.counters
    _, uniform = stream.draw(stream.first_position(counters["seed"], counters["attempts"] + later))
    return min(int(uniform * (counters["genes"] + later)), int(counters["genes"]) - 1)


@extending.intrinsic
def fetch(_: Any, array: Any, row: Any) -> Any:
    """Ask for a row of a C-ordered array. Nothing is read, so the row need not exist."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        rows = context.make_array(array)(context, builder, arguments[0])
        index = context.cast(builder, arguments[1], row, types.intp)
        offset = builder.mul(index, builder.extract_value(rows.strides, 0))
        address = cgutils.pointer_add(builder, rows.data, offset, cgutils.voidptr_t)
        options = [*map(cgutils.int32_t, (0, 3, 1))]  # to read, into every level, as data
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *options)])
        prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(prefetch, [address, *options])

    return types.void(array, row), emit
