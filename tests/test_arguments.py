"""Each call and command takes each kind of thing that holds networks, or says how to go on."""

import warnings
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import genesim as gs
from tests.support.neo4j import emptied

MODEL = gs.Model(0.4, 0.5, gs.Constant(0.02))
WAYS_OUT = {
    "ensemble": r"ens\.run\(0\)",
    "sweep": r"sweep\.network\(0\)",
    "preset": r"simulate\(preset\)",
    "file name": r"read\(path\)",
    "path": r"read\(path\)",
    "table": "from_links",
    "graph": "from_networkx",
}
LARGER = {"genes": 70, "replicates": 1, "seed": 1}

# Each call ends in something that can be compared.
OF_ONE_NETWORK = {
    "count_motifs": lambda net: gs.count_motifs(net).tolist(),
    "motif_origins": lambda net: gs.motif_origins(net).to_csv(),
    "motif_roles": lambda net: gs.motif_roles(net).to_csv(),
    "motif_significance": lambda net: gs.motif_significance(net, samples=2, seed=1).to_csv(),
    "paralog_overlap": lambda net: gs.paralog_overlap(net).to_csv(),
    "paralog_pairs": lambda net: gs.paralog_pairs(net).to_csv(),
    "homologous_links": lambda net: gs.homologous_links(net, samples=2, seed=1).to_csv(),
    "conserved_links": lambda net: gs.conserved_links(net, net, samples=0).table.to_csv(),
    "compare": lambda net: gs.compare(net, MODEL, replicates=20, seed=1).table.to_csv(),
    "plots.network": lambda net: len(gs.plots.network(net, ax=Figure().gca()).get_children()),
    "simulate's start": lambda net: gs.simulate(MODEL, 70, start=net, seed=1).links.to_csv(),
    "sweep's start": lambda net: gs.sweep(MODEL, start=net, **LARGER).table.to_csv(),
}
OF_MANY_NETWORKS = ["degree_distribution", "family_sizes", "per_network", "summary", "tf_growth"]


@pytest.fixture(scope="module")
def things(shared_db):
    db = emptied(shared_db)
    ensemble = db.grow_ensemble("study", MODEL, genes=40, replicates=1, seed=1)
    net = ensemble.run(0).load()
    return {
        "network": net,
        "run": db.save("run", net),
        "member": ensemble.run(0),
        "ensemble": ensemble,
        "sweep": gs.sweep(MODEL, genes=40, replicates=1, seed=1),
        "preset": gs.preset("yeast"),
        "file name": "links.csv",
        "path": Path("links.csv"),
        "table": net.named_links,
        "graph": net.to_networkx(),
    }


@pytest.mark.parametrize("call", OF_ONE_NETWORK.values(), ids=OF_ONE_NETWORK)
def test_a_call_about_one_network(things, call):
    with warnings.catch_warnings(action="ignore"):
        assert call(things["network"]) == call(things["run"]) == call(things["member"])
    for kind, way_out in WAYS_OUT.items():
        with pytest.raises(gs.GenesimError, match=way_out):
            call(things[kind])


@pytest.mark.parametrize("name", OF_MANY_NETWORKS)
def test_a_measure_of_many_networks(things, name):
    measure = getattr(gs.measures, name)
    for kind in ("run", "member", "ensemble"):
        assert measure(things[kind]).equals(measure(things["network"]))
    for kind in WAYS_OUT.keys() - {"ensemble"}:
        with pytest.raises(gs.InputError, match=WAYS_OUT[kind]):
            measure(things[kind])


@pytest.mark.parametrize(
    "command",
    [
        "motifs {} --samples 0",
        "homology {} --samples 0",
        "conserved {} run --samples 0",
        "compare {} --c-in 0.4 --c-out 0.5 --replicates 20",
        "fork {} branch --replace",
        "grow new --start run:{} --c-in 0.4 --c-out 0.5 --genes 50 --replace",
    ],
)
def test_a_command_about_one_network_leads_from_an_ensemble_to_its_member(
    things, shared_db, cli, command
):
    user, password = shared_db.auth
    env = {"NEO4J_URI": shared_db.uri, "NEO4J_USERNAME": user, "NEO4J_PASSWORD": password}
    refused = cli(*command.format("study").split(), env=env)
    assert (refused.returncode, "study/0" in refused.stderr) == (2, True), refused.stderr
    for name in ("study/0", "run"):
        done = cli(*command.format(name).split(), env=env)
        assert done.returncode == 0, done.stderr


def test_a_file_or_a_preset_is_not_just_a_missing_run(db, cli, tmp_path):
    (tmp_path / "links.csv").write_text("source,target\na,b\n")
    assert "genesim import NAME FILE" in " ".join(cli("motifs", "links.csv").stderr.split())
    assert "genesim grow yeast --preset yeast" in " ".join(cli("show", "yeast").stderr.split())
