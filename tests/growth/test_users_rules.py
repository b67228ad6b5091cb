"""Rules written outside the package. Each compiled one costs seconds, so few serve many tests."""

import random
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import genesim as gs
from genesim.events import Grow
from tests.support.networks import assert_same_network
from tests.support.users_rules import OwnConstant, PlainConstant

# A rule that is meant to compile must not fall back to Python unnoticed.
pytestmark = [
    pytest.mark.filterwarnings("error:Numba cannot compile", "ignore:Numba cannot compile .*Plain"),
    pytest.mark.slow,
]

BOTH_WAYS = pytest.mark.parametrize("rule", [OwnConstant, PlainConstant])
NOTHING, TOO_NEW, NEGATIVE, RAISES, PAST_THE_END, NAN, IDLE_OFFER, HIDES_GENE, HIDES_ALL = range(9)


@dataclass(frozen=True)
class Faulty(gs.Rule):
    """Links gene 0 to each copy, and goes wrong when the copy is gene 30."""

    fault: int

    def innovate(self, attempt):  # noqa: C901
        copy = attempt.copy()
        attempt.link(0, copy)
        fault = self.fault if copy == 30 else NOTHING
        if fault == TOO_NEW:
            attempt.link(31, copy)
        elif fault == NEGATIVE:
            attempt.link(copy, -1)
        elif fault == RAISES:
            raise ValueError("a slip")
        elif fault == PAST_THE_END:
            attempt.link(attempt.genes()[31], copy)
        elif fault == NAN:
            attempt.offer_inputs(attempt.genes(), copy, np.nan)
        elif fault == IDLE_OFFER:
            attempt.offer_inputs(attempt.genes(), 31, 0.0)
        elif fault == HIDES_GENE:
            try:  # noqa: SIM105
                attempt.link(31, copy)
            except Exception:
                pass
        elif self.fault == HIDES_ALL:
            try:  # noqa: SIM105
                attempt.offer_inputs(attempt.genes(), copy, 1.0)
            except Exception:
                pass


@dataclass(frozen=True)
class PlainFaulty(Faulty):
    def innovate(self, attempt):
        super().innovate(attempt)


def plain_rule(act):
    """A rule that runs `act(attempt)` as Python."""

    class PlainAct(gs.Rule):
        def innovate(self, attempt):
            return act(attempt)

    return PlainAct()


def model(rule, **options):
    return gs.Model(0.3, 0.5, rule, **options)


def grown(rule, genes=150, **options):
    return gs.simulate(model(rule), genes=genes, seed=3, **options)


@BOTH_WAYS
@pytest.mark.parametrize("keep_inert", [False, True])
@pytest.mark.parametrize("p", [0.02, 0.5])
def test_a_users_constant_rule_grows_the_built_in_ones_network(rule, p, keep_inert):
    ours, built_in = (
        gs.simulate(model(kind(p), keep_inert=keep_inert), genes=120, seed=3)
        for kind in (rule, gs.Constant)
    )
    assert_same_network(ours, built_in)
    assert ours.attempts == built_in.attempts


def test_falling_back_to_python_is_announced():
    with pytest.warns(UserWarning, match="Numba cannot compile .*PlainAct.* plain Python"):
        grown(plain_rule(lambda attempt: None), genes=12)


def test_an_attempt_shows_the_network_as_it_is():
    seen = {}

    def look(attempt):
        copy, parent = attempt.copy(), attempt.parent()
        earlier = attempt.regulators(copy)
        inherited = earlier.tolist()
        for _ in range(2):
            attempt.link(parent, copy)
        assert earlier.tolist() == inherited
        assert attempt.linked(parent, copy)
        seen[copy] = [
            parent,
            attempt.is_tf(copy),
            attempt.genes().tolist(),
            attempt.tfs().tolist(),
            attempt.regulators(copy).tolist(),
            attempt.targets(parent).tolist(),
            attempt.link_targets().tolist(),
            attempt.first_link(),
        ]

    net = grown(plain_rule(look), genes=30)
    assert not net.links.duplicated(["source", "target"]).any()
    for copy in range(10, 30):
        genes, links = net.genes[: copy + 1], net.links[net.links.step <= net.genes.step[copy]]
        assert seen[copy] == [
            genes.parent[copy],
            genes.is_tf[copy],
            genes.id.tolist(),
            genes.id[genes.is_tf & (genes.id < copy)].tolist(),
            links.source[links.target == copy].tolist(),
            links.target[links.source == genes.parent[copy]].tolist(),
            links.target.tolist(),
            (links.step < genes.step[copy]).sum(),
        ]


def test_a_copy_that_the_rule_leaves_bare_is_dropped_with_the_links_made_elsewhere():
    def elsewhere(attempt):
        attempt.link(0, int(attempt.random() * attempt.copy()))

    net = grown(plain_rule(elsewhere), genes=60)
    assert net.attempts > 50
    assert net.links.step[net.links.origin == "innovated"].is_unique
    assert not net.links.duplicated(["source", "target"]).any()


def test_provenance_holds_the_name_and_parameters_and_replays():
    net = grown(OwnConstant(np.float64(0.02)))
    assert net.provenance["model"]["innovation"] == {
        "rule": "OwnConstant",
        "parameters": {"p": 0.02},
    }
    assert_same_network(gs.replay(net.provenance), net)


def test_a_rule_whose_parameters_have_changed_is_not_replayed():
    record = grown(OwnConstant(0.02)).provenance
    record["model"]["innovation"]["parameters"] = {"q": 0.02}
    with pytest.raises(gs.InputError, match="does not take the recorded parameters"):
        gs.replay(record)


def test_a_rule_whose_code_has_changed_is_not_replayed():
    def from_gene(gene):
        return plain_rule(lambda attempt: attempt.link(gene, attempt.copy()))

    net = grown(from_gene(0), genes=30)
    record = net.provenance
    from_gene(1)
    with pytest.raises(gs.InputError, match=r'rule "PlainAct".* has been edited'):
        gs.replay(record)
    from_gene(0)
    assert_same_network(gs.replay(record), net)
    del record["rule_code"]  # Release 0.1.0 recorded none.
    with pytest.warns(UserWarning, match="cannot tell whether the rule"):
        assert_same_network(gs.replay(record), net)


def test_a_history_can_change_to_a_users_rule_but_does_not_go_on_by_an_edited_one():
    def from_gene(gene):
        return plain_rule(lambda attempt: attempt.link(gene, attempt.copy()))

    net = grown(None, genes=20).evolve(Grow(25), model=model(from_gene(0))).evolve(Grow(30))
    assert set(net.links["source"][net.links["origin"] == "innovated"]) == {0}
    assert_same_network(gs.replay(net.provenance), net)
    edited = model(from_gene(1))
    with pytest.raises(gs.InputError, match="has been edited"):
        gs.replay(net.provenance)
    for part in (net, net.at(12)):
        with pytest.raises(gs.InputError, match="as it is defined now"):
            part.evolve(Grow(40))
    assert net.evolve(Grow(40), model=edited).provenance["events"][-1]["first_step"] == 21


def test_a_compiled_rule_never_runs_with_a_stale_global(monkeypatch):
    net = grown(Faulty(NOTHING))
    with monkeypatch.context() as patch:
        patch.setitem(Faulty.innovate.__globals__, "RAISES", NOTHING)
        with pytest.raises(gs.InputError, match="has changed since Numba compiled it"):
            grown(Faulty(NOTHING))
    assert_same_network(grown(Faulty(NOTHING)), net)


@BOTH_WAYS
def test_budgets_hold_to_the_link_and_the_attempt(rule):
    net = grown(gs.Constant(0.02))
    exact = {"max_links": net.link_count, "max_attempts": net.attempts}
    assert_same_network(grown(rule(0.02), **exact), net)
    for name, limit in exact.items():
        with pytest.raises(gs.BudgetError, match=name):
            grown(rule(0.02), **{name: limit - 1})


@pytest.mark.parametrize(("rule", "workers"), [(OwnConstant, 1), (PlainConstant, 2)])
def test_a_sweep_gives_the_built_in_rules_table(rule, workers):
    ours, built_in = (
        gs.sweep(
            gs.grid(c_in=0.3, c_out=0.5, innovation=[kind(0.01), kind(0.03)]),
            genes=60,
            replicates=3,
            seed=1,
            workers=count,
        ).table
        for kind, count in ((rule, workers), (gs.Constant, 1))
    )
    assert set(ours.pop("innovation")) == {rule.__name__}
    assert_frame_equal(ours, built_in.drop(columns="innovation"))


def test_a_fault_stops_a_sweep_and_names_the_seed():
    with pytest.raises(gs.InputError, match=r"Faulty\(fault=3\).*seed \d+: .*a slip"):
        gs.sweep(model(Faulty(RAISES)), genes=40, replicates=2, seed=1, workers=1)


def test_a_stored_run_resumes_wherever_its_rule_is_defined_and_reads_anywhere(db, cli_process):
    run = db.grow("own", model(PlainConstant(0.02)), genes=60, seed=3, batch=7)
    refused = cli_process("resume", "own", "--genes", 90)
    assert refused.returncode == 2
    assert 'the rule "PlainConstant", which is not defined here' in " ".join(refused.stderr.split())
    script = """
import genesim as gs
with gs.connect() as db:
    run = db.run("own")
    run.verify()
    print(run.load().gene_count, run.query("families").genes.sum())
    import tests.support.users_rules
    run.grow(genes=149).step()
"""
    root = Path(__file__).parents[2]
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=root, text=True)
    assert printed.split() == ["60", "60"]
    assert_same_network(run.load(), grown(gs.Constant(0.02)))


def test_a_run_is_not_continued_by_a_rule_that_was_edited_since(db):
    def from_gene(gene):
        return plain_rule(lambda attempt: attempt.link(gene, attempt.copy()))

    net = db.grow("whole", model(from_gene(0)), genes=40, seed=3).load()
    db.save("past", db.run("whole").load(step=20))
    from_gene(1)
    for name, genes in (("whole", 40), ("past", 30)):
        with pytest.raises(gs.InputError, match=r'rule "PlainAct", as it is defined now, .* added'):
            db.run(name).grow(genes=50)
        assert db.run(name).summary()["genes"] == genes
    assert_same_network(db.run("whole").load(), net)
    undisturbed = grown(from_gene(0), genes=50)
    for name in ("whole", "past"):
        assert_same_network(db.run(name).grow(genes=50).load(), undisturbed)


def test_a_compiled_rule_grows_in_the_database_and_a_fault_loses_nothing(db):
    with pytest.raises(gs.InputError, match="a slip"):
        db.grow("own", model(Faulty(RAISES)), genes=40, seed=3)
    assert db.runs().empty
    run = db.grow("own", model(Faulty(RAISES)), genes=20, seed=3).grow(genes=30)
    for go_on in (lambda: run.grow(genes=40), run.step):
        with pytest.raises(gs.InputError, match="a slip"):
            go_on()
    with pytest.raises(gs.InputError, match="a slip"):
        db.grow("own", model(Faulty(RAISES)), genes=40, seed=4, replace=True)
    run.verify()
    assert run.summary()["status"] != "unfinished"
    assert_same_network(run.load(), grown(Faulty(NOTHING), genes=30))


@pytest.mark.parametrize("rule", [Faulty, PlainFaulty])
@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (TOO_NEW, "named gene 31, but .* 0 to 30"),
        (NEGATIVE, "named gene -1"),
        (RAISES, r"raised ValueError\('a slip'\)"),
        (PAST_THE_END, "raised IndexError"),
        (NAN, "probability is negative or NaN"),
        (IDLE_OFFER, "named gene 31"),
        (HIDES_GENE, "named gene 31"),
    ],
)
def test_a_fault_is_reported_with_the_step_and_the_rule(rule, fault, message):
    with pytest.raises(gs.InputError, match=f"At step 21, the rule {rule.name} .*{message}"):
        grown(rule(fault))


@pytest.mark.parametrize("rule", [Faulty, PlainFaulty])
def test_a_rule_that_swallows_exceptions_loses_no_link_and_escapes_no_budget(rule):
    links = grown(rule(HIDES_ALL), genes=80).links
    inputs = links[links.source <= links.target].groupby("target").size()
    assert inputs.loc[10:].tolist() == list(range(11, 81))
    with pytest.raises(gs.BudgetError):
        grown(rule(HIDES_ALL), genes=80, max_links=len(links) - 1)


@pytest.mark.parametrize("gene", [1.5, 1.0, "a", None, True, 2**70])
def test_what_is_no_id_is_no_gene(gene):
    with pytest.raises(gs.InputError, match=f"named gene {gene!r}"):
        grown(plain_rule(lambda attempt: attempt.link(gene, attempt.copy())))


def test_numba_does_not_round_a_float_to_a_gene():
    class PlainAfterAll(gs.Rule):
        def innovate(self, attempt):
            attempt.link(1.5, attempt.copy())

    with pytest.raises(gs.InputError, match=r"named gene 1\.5"):
        grown(PlainAfterAll())


@pytest.mark.parametrize(
    "view",
    [
        lambda attempt: attempt.genes(),
        lambda attempt: attempt.tfs(),
        lambda attempt: attempt.link_targets(),
        lambda attempt: attempt.regulators(0),
        lambda attempt: attempt.targets(0),
    ],
)
def test_a_rule_cannot_write_into_the_arrays_that_it_is_given(view):
    with pytest.raises(gs.InputError, match="read-only"):
        grown(plain_rule(lambda attempt: view(attempt).fill(0)))


def test_numba_does_not_compile_a_write_into_such_an_array():
    class PlainAfterAll(gs.Rule):
        def innovate(self, attempt):
            attempt.tfs()[0] = 1

    with pytest.raises(gs.InputError, match="read-only"):
        grown(PlainAfterAll())


def test_links_that_are_returned_or_yielded_are_not_silently_ignored():
    class Yields(gs.Rule):
        def innovate(self, attempt):
            yield 0, attempt.copy()

    for rule in (Yields(), plain_rule(lambda attempt: [(0, attempt.copy())])):
        with pytest.raises(gs.InputError, match=r"attempt\.link"):
            grown(rule)


def test_randomness_that_the_seed_does_not_decide_is_refused():
    class FromNumpy(gs.Rule):
        def innovate(self, attempt):
            attempt.link(np.random.randint(10), attempt.copy())

    class FromPython(gs.Rule):
        def innovate(self, attempt):
            attempt.link(random.randrange(10), attempt.copy())

    for rule in (FromNumpy, FromPython):
        with pytest.raises(gs.InputError, match=r"attempt\.random"):
            grown(rule())


@pytest.mark.parametrize("p", ["0.1", None, [0.1], np.array([0.1, 0.2]), np.nan, np.inf, 1j, len])
def test_parameters_must_be_finite_numbers(p):
    with pytest.raises(gs.InputError, match=r"OwnConstant's p is .* must be finite numbers"):
        model(OwnConstant(p))


def test_parameters_that_provenance_would_miss_are_refused():
    class InInit(gs.Rule):
        innovate = OwnConstant.innovate

        def __init__(self):
            self.p = 0.1

    class InClass(gs.Rule):
        innovate = OwnConstant.innovate
        p = 0.1

    for rule in (InInit, InClass):
        with pytest.raises(gs.InputError, match="provenance cannot see"):
            model(rule())


def test_a_rule_needs_an_innovate_method():
    class Misspelt(gs.Rule):
        def inovate(self, attempt):
            pass

    with pytest.raises(gs.InputError, match="has no method innovate"):
        model(Misspelt())


def test_a_users_rule_cannot_take_a_built_in_name():
    with pytest.raises(gs.InputError, match='A built-in rule is named "constant"'):
        type("Mine", (gs.Rule,), {"name": "constant"})
