"""Gene names. A gene that nobody named is called after its id: g0, g1, …"""

import re
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

from genesim.errors import InputError, NotFoundError, not_found
from genesim.network.annotations import Aliases
from genesim.runtime import checks

# What tables write where they have no name.
NO_NAME = ["", "-", "--", "---", "–", "—", "−", ".", "N/A", "n/a", "\\N", "<NA>"]
MAYBE_NO_NAME = ["NA", "NaN", "NULL", "null", "None", "#N/A"]  # Most could be a gene's name.
MISSING_NAMES = frozenset(NO_NAME + MAYBE_NO_NAME)
# What they write for a gene that has no family.
NO_FAMILY = (
    r"(?i:(unknown|unclassified|unassigned|unannotated|uncharacteri[sz]ed|others?)"
    r"([ _](family|families|function|tfs?|proteins?))?|misc(ellaneous)?|orphans?|singletons?"
    r"|not[ _](assigned(\..*)?|classified|determined|available)|no[ _]?(family|group|hits?)"
    r"|n\.[ad]\.?|-1)"
)
DATABASE_ID = r"(?:sp|tr|gi|gb|gnl|lcl|ref|jgi|emb)\|"  # As in sp|P33748|MSN2_YEAST.
_NAME = re.compile(
    rf"{DATABASE_ID}[^\s,;]++"
    r"|[^\W\d][^\s,;|]*+(?:(?:,\d\d?|;\d\d?[a-z]?)(?![^\s,;|]))*+|[^\s,;|]++"
)


def split_names(cell: str) -> list[str]:
    """Split a cell that lists genes. ADE5,7, CYCD3;1 and sp|P33748|MSN2_YEAST each stay whole."""
    return _NAME.findall(cell)


class Names:
    """The given names of the first genes, and made-up ones for all that follow."""

    def __init__(self, given: Sequence[str] = (), founders: int | None = None) -> None:
        """Only `founders`, by default all the given names, were chosen by somebody else."""
        self.given = given
        self._chosen = given if founders is None else given[:founders]

    def with_founders(self, founders: int) -> "Names":
        """Give the same names, of which only the first `founders` were chosen by somebody else."""
        is_same = len(self._chosen) == min(founders, len(self.given))
        return self if is_same else Names(self.given, founders)

    @cached_property
    def prefix(self) -> str:
        """What precedes the id in a made-up name: "g", lengthened if a given name would clash."""
        numbered = re.compile(r"(g_*)([0-9]{1,10})").fullmatch
        # A copy may have been renamed too, as in networkx, to the name of a gene yet to come.
        taken = {
            match[1]
            for names in (self._chosen, self.given)
            for match in filter(None, map(numbered, names))
            if int(match[2]) >= len(names)
        }
        prefix = "g"
        while prefix in taken:
            prefix += "_"
        return prefix

    def between(self, first: int, stop: int) -> list[str]:
        """List the names of the genes with ids from `first` up to `stop`."""
        made_up = range(max(first, len(self.given)), stop)
        return [*self.given[first:stop], *(f"{self.prefix}{gene}" for gene in made_up)]

    def column(self, size: int) -> Any:
        """Give the names of the first `size` genes as an Arrow array."""
        import pyarrow as pa

        given = pa.array(self.given[:size], pa.large_string())
        return pa.concat_arrays([given, _made_up(self.prefix, len(self.given), size)])

    def find(self, gene: int | str, size: int, aliases: Aliases | None = None) -> int:
        """Give the id of one of `size` genes, given by its id, its name or one of its aliases."""
        if not isinstance(gene, str):
            gene = checks.whole_number("The gene's id", gene, least=0)
            if gene >= size:
                raise NotFoundError(f"There is no gene {gene}: ids go from 0 to {size - 1}.")
            return gene
        if (own := self._id_of(gene)) is not None and own < size:
            return own
        called = aliases.genes_called(gene) if aliases else []
        if len(called) == 1:
            return called[0]
        names = self.between(0, size)
        if called:
            raise ambiguous_alias(gene, [names[other] for other in called])
        known = [*(aliases.names if aliases else ()), *names]
        raise not_found("gene", gene, known, "Give a gene's name, or its id as a number.")

    def _id_of(self, name: str) -> int | None:
        if name in self._ids:
            return self._ids[name]
        made_up = re.fullmatch(rf"{self.prefix}(0|[1-9][0-9]{{0,9}})", name)
        return int(made_up[1]) if made_up and int(made_up[1]) >= len(self.given) else None

    @cached_property
    def _ids(self) -> dict[str, int]:
        return {name: gene for gene, name in enumerate(self.given)}


def ambiguous_alias(alias: str, genes: Sequence[str]) -> InputError:
    """Make the error for an alias that several genes have."""
    shown = ", ".join([*genes[:10], *["…"] * (len(genes) > 10)])
    return NotFoundError(
        f'"{alias}" is an alias of {len(genes):,} genes ({shown}), so it stands for none of them. '
        "Give the gene's own name."
    )


@lru_cache(maxsize=1)  # The networks of an ensemble all have the same.
def _made_up(prefix: str, first: int, stop: int) -> Any:
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc

    numbers = pa.array(np.arange(first, stop)).cast(pa.large_string())
    return pc.binary_replace_slice(numbers, 0, 0, prefix)
