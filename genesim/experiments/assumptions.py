"""What a comparison or a fit takes for granted, in the words that all its outputs use."""

from collections.abc import Mapping, Sequence

from genesim.model import Model
from genesim.model.starts import RandomStart, StarStart, Start, check_start
from genesim.network import Network

Assumptions = Mapping[str, str]  # It has the keys "start", "model" and "seen".

_COMPLETENESS = (
    "THE NETWORK IS TAKEN AS COMPLETE, although real data miss links. A gene whose inherited links "
    "were missed looks as if its links were new, so innovation is overrated, up to tenfold if 70% "
    "of the links are seen. Give the share that is in the data, such as --seen 0.7 (seen=0.7), or "
    "let a fit estimate it with --seen 0.3:1 (seen=(0.3, 1)). If no link is missing, say so with "
    "--seen 1 (seen=1)."
)


def describe_start(start: Start) -> str:
    """Name a start as `--start` would, or else by its size and its source."""
    start = check_start(start)
    if isinstance(start, StarStart):
        return f"star:{start.genes}"
    if isinstance(start, RandomStart):
        return f"random:{start.genes}:{start.links}"
    source = start.columns.provenance.get("imported", {}).get("from")
    size = f"{start.gene_count:,} genes and {start.link_count:,} links"
    return f"{size} from {source}" if source else size


def describe_models(models: Sequence[Model]) -> str:
    first = models[0]
    return f"{first!r}" if len(models) == 1 else f"{len(models):,} in turn, the first {first!r}"


def note_completeness(net: Network, seen: object) -> list[str]:
    """Give a note if `net` is data that are taken as complete, although nobody said they are."""
    return [_COMPLETENESS] if seen is None and net.last_step == 0 else []
