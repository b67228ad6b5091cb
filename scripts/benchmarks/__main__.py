"""Time genesim beside its peers, on a private server that is made for the purpose."""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks import database, fitting, histories, homology, interrupts, memory, questions, scale

import genesim as gs
from genesim.server import PrivateServer

USUAL = {
    "growth": memory.growth,
    "innovation": memory.innovation,
    "evolution": memory.evolution,
    "triads": memory.triads,
    "homology": homology.shuffles,
    "sweep": memory.sweep,
    "fit": fitting.seen,
    "store": database.store,
    "ensembles": database.ensembles,
    "events": database.events,
    "evolve": histories.evolve,
    "groups": histories.groups,
    "motifs": database.motifs,
    "commands": database.commands,
    "interrupts": interrupts.interrupts,
}
SLOW = {
    "questions": questions.growth,
    "pairs": homology.from_file_to_answer,
    "scale": scale.in_memory,
    "scale-store": scale.stored,
}
PARTS = USUAL | SLOW


def main():
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        help=f"by default {', '.join(USUAL)}; the slow ones are {', '.join(SLOW)}",
    )
    parser.add_argument(
        "--network", type=Path, help="the network to count motifs in; by default a grown one"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"no such part: {', '.join(unknown)}")
    if arguments.network:
        network = gs.read(arguments.network)
    else:
        network = gs.simulate(gs.Model(0.3, 0.5, gs.Constant(0.005)), 2000, start="star", seed=1)
    print(f"{os.cpu_count()} cores; motifs are counted in {network}\n")
    print("| Work | Against | genesim | Other | Ratio |\n|---|---|--:|--:|--:|")
    os.environ.pop("NEO4J_URI", None)
    with tempfile.TemporaryDirectory() as home:
        os.environ["GENESIM_HOME"] = home
        try:
            for part in arguments.parts or USUAL:
                for row in PARTS[part](network):
                    print(f"| {' | '.join(row)} |", flush=True)
        finally:
            PrivateServer().stop()


if __name__ == "__main__":
    main()
