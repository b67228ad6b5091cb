"""Work in Neo4j, beside the usual ways to do it with the official driver."""

import subprocess
import sys
from functools import partial

import numpy as np
from benchmarks.memory import MODEL
from benchmarks.timing import race, time_row

import genesim as gs

GENES = 40_000
BATCH = 10_000
EVENTS = 100
ENSEMBLE = {"genes": 200, "replicates": 100, "seed": 1}

# The peer writes the same graph under another name, served by the same unique index.
WRITE_GENES = "UNWIND $rows AS row CREATE (gene:Gene) SET gene = row"
WRITE_TFS = "UNWIND $rows AS row CREATE (gene:Gene:TF) SET gene = row"
WRITE_PARENTS = """
UNWIND $rows AS row
MATCH (copy:Gene {run: 'peer', id: row.id})
MATCH (parent:Gene {run: 'peer', id: row.parent})
CREATE (copy)-[:DUPLICATED_FROM]->(parent)"""
WRITE_LINKS = """
UNWIND $rows AS row
MATCH (source:Gene {run: 'peer', id: row.source})
MATCH (target:Gene {run: 'peer', id: row.target})
CREATE (source)-[link:REGULATES]->(target) SET link = row.properties"""
READ_GENES = """
MATCH (g:Gene {run: 'ours'}) WHERE g.id >= 0
RETURN g.id, g.name, g.family, g.parent, g.generation, g.step, g.is_tf, g.tf_lineage"""
READ_LINKS = """
MATCH (a:Gene {run: 'ours'})-[r:REGULATES]->(b) WHERE a.id >= 0
RETURN r.id, a.id, b.id, r.origin, r.step, r.inherited_as, r.parent_link, r.root_origin"""

FEED_FORWARD = """
MATCH (a:Gene {run: 'motifs'})-[:REGULATES]->(b)-[:REGULATES]->(c), (a)-[:REGULATES]->(c)
WHERE a.id >= 0 AND a <> b AND b <> c AND a <> c
"""
NO_LINK_BACK = """
  NOT (b)-[:REGULATES]->(a) AND NOT (c)-[:REGULATES]->(b) AND NOT (c)-[:REGULATES]->(a)
"""
INDUCED_FEED_FORWARD = f"{FEED_FORWARD} AND {NO_LINK_BACK}"
TUNED_FEED_FORWARD = f"{FEED_FORWARD} WITH DISTINCT a, b, c WHERE {NO_LINK_BACK}"
BI_FAN = """
MATCH (a:Gene {run: 'motifs'})-[:REGULATES]->(c)<-[:REGULATES]-(b),
      (a)-[:REGULATES]->(d)<-[:REGULATES]-(b)
WHERE a.id >= 0 AND a.id < b.id AND c.id < d.id AND NOT c IN [a, b] AND NOT d IN [a, b]
"""
INDUCED_BI_FAN = f"""{BI_FAN}
  AND NOT (a)-[:REGULATES]-(b) AND NOT (c)-[:REGULATES]-(d) AND NOT (c)-[:REGULATES]->(a)
  AND NOT (c)-[:REGULATES]->(b) AND NOT (d)-[:REGULATES]->(a) AND NOT (d)-[:REGULATES]->(b)
"""


def _peers_rows(net):
    """Made before the clock starts, whereas genesim's time includes the growth."""

    def present(frame):
        rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
        return [{key: value for key, value in row.items() if value is not None} for row in rows]

    genes = present(net.genes.assign(run="peer"))
    return {
        WRITE_GENES: [gene for gene in genes if not gene["is_tf"]],
        WRITE_TFS: [gene for gene in genes if gene["is_tf"]],
        WRITE_PARENTS: present(net.genes[["id", "parent"]].dropna()),
        WRITE_LINKS: [
            {"source": link.pop("source"), "target": link.pop("target"), "properties": link}
            for link in present(net.links)
        ],
    }


def _empty(db):
    for pattern in ("()-[x]->()", "(x)"):
        db.cypher(f"MATCH {pattern} CALL (x) {{ DELETE x }} IN TRANSACTIONS", write=True)


def store(_):
    with gs.connect(progress=False) as db:
        statements = _peers_rows(gs.simulate(MODEL, GENES, seed=1))

        def grow():
            return db.grow("ours", MODEL, GENES, seed=1, progress=False)

        def write():
            for text, rows in statements.items():
                for first in range(0, len(rows), BATCH):
                    db.driver.execute_query(
                        text, rows=rows[first : first + BATCH], database_="neo4j"
                    )

        (ours, _), (theirs, _) = race(grow, write, between=partial(_empty, db))
        yield time_row("`db.grow`, 40,000 genes", "`UNWIND` over maps", ours, theirs)

        def load():
            net = run.load(progress=False)
            return net.genes, net.links

        def to_df():
            with db.driver.session(database="neo4j") as session:
                return [session.run(text).to_df() for text in (READ_GENES, READ_LINKS)]

        run = grow()
        (ours, our_frames), (theirs, their_frames) = race(load, to_df)
        assert [frame.shape for frame in our_frames] == [frame.shape for frame in their_frames]
        yield time_row("`run.load` of that run", "`Result.to_df`", ours, theirs)
        run.delete(progress=False)


def ensembles(_):
    """The peer has as many genes and links as the ensemble, and is timed with its growth."""
    with gs.connect(progress=False) as db:
        rows = gs.sweep(MODEL, **ENSEMBLE, progress=False).table[["genes", "links"]].sum().sum()
        one = gs.simulate(MODEL, int(rows), seed=1)
        births = np.sort(np.concatenate([one.genes["step"], one.links["step"]]))
        genes = one.at(births[rows - 1]).gene_count

        (ours, _), (theirs, _), (our_deletion, _), (their_deletion, _) = race(
            lambda: db.grow_ensemble("ours", MODEL, **ENSEMBLE, progress=False),
            lambda: db.grow("peer", MODEL, genes, seed=1, progress=False),
            lambda: db.ensemble("ours").delete(progress=False),
            lambda: db.run("peer").delete(progress=False),
        )
        peer = "one run of as many rows"
        yield time_row("Storing 100 networks of 200 genes", peer, ours, theirs)
        yield time_row("Deleting them", peer, our_deletion, their_deletion)

        ens = db.grow_ensemble("ours", MODEL, **ENSEMBLE, progress=False)
        runs = list(ens)
        for name in ("families", "link-origins"):
            (ours, answer), (theirs, answers) = race(
                partial(ens.query, name), lambda name=name: [run.query(name) for run in runs]
            )
            assert len(answer) == sum(map(len, answers))
            yield time_row(f"`{name}` of those 100", "a loop over `run.query`", ours, theirs)
        ens.delete(progress=False)


def events(_):
    """The imported start has about the size of the yeast network."""
    large = gs.simulate(MODEL, 4000, seed=1)
    starts = {"`run.step()`": ("random", 1000), "The same from a large start": (large, 4000)}
    with gs.connect(progress=False) as db:

        def create_nodes():
            for _ in range(EVENTS):
                db.driver.execute_query("CREATE (:Peer)", database_="neo4j")

        for work, (start, genes) in starts.items():
            run = db.grow("ours", MODEL, genes, start=start, seed=1, progress=False)
            (ours, _), (theirs, _) = race(
                lambda run=run: [run.step() for _ in range(EVENTS)], create_nodes, rounds=9
            )
            peer = "a transaction that creates one node"
            yield time_row(work, peer, ours / EVENTS, theirs / EVENTS)
            _empty(db)


def motifs(network):
    with gs.connect(progress=False) as db:
        run = db.save("motifs", network, progress=False)
        db.cypher("CALL db.prepareForReplanning()")  # else earlier parts decide the peers' plans
        plain = "the plain pattern"
        for name, induced, peer, text in [
            ("feed-forward-count", True, plain, INDUCED_FEED_FORWARD),
            ("feed-forward-count", True, "a tuned pattern", TUNED_FEED_FORWARD),
            ("feed-forward-count", False, plain, FEED_FORWARD),
            ("bi-fan-count", True, plain, INDUCED_BI_FAN),
            ("bi-fan-count", False, plain, BI_FAN),
        ]:
            (ours, our_count), (theirs, their_count) = race(
                partial(run.query, name, induced=induced),
                partial(db.cypher, f"{text} RETURN count(*)"),
                rounds=3,
            )
            assert our_count.iloc[0, 0] == their_count.iloc[0, 0]
            work = f"`{name}`" + ("" if induced else ", not induced")
            yield time_row(work, peer, ours, theirs)
        run.delete(progress=False)


def commands(_):
    def python(*arguments):
        return partial(
            subprocess.run, [sys.executable, *arguments], check=True, capture_output=True
        )

    with gs.connect(progress=False) as db:
        run = db.grow("yeast", gs.preset("yeast").model, 2000, start="star", seed=1, progress=False)
        (query, _), (help, _), (theirs, _) = race(
            python("-m", "genesim", "query", "yeast", "families"),
            python("-m", "genesim", "--help"),
            python("-c", "import neo4j"),
            rounds=9,
        )
        yield time_row("`genesim query`", "`import neo4j`", query, theirs)
        yield time_row("`genesim --help`", "`import neo4j`", help, theirs)
        run.delete(progress=False)
