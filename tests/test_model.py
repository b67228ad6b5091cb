import dataclasses

import pytest

import genesim as gs
from genesim.cli.options import ModelOptions
from genesim.model import MODEL_PARAMETERS


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gs.Model(20, 0.5), r"c_in is 20, but it is a probability.*For 20%, write 0\.2\."),
        (lambda: gs.Model(0.5, -0.1), "c_out is -0.1"),
        (lambda: gs.Model(float("nan"), 0.5), "c_in is nan"),
        (lambda: gs.Model("0,3", 0.5), r"write a point: 0\.3"),
        (lambda: gs.Model(True, 0.5), "must be a number"),
        (lambda: gs.Model(0.5, 0.5, 0.005), r"must be a rule, such as Constant\(p="),
        (lambda: gs.Model(0.5, 0.5, keep_inert="no"), "True or False"),
        (lambda: gs.Model(0.2, 0.5, p=0.01), r"innovation=Constant\(p=0\.01\)"),
        (lambda: gs.Model(0.2, 0.5, n0=30), r"RichGetsRicher\(n0=30\)"),
        (lambda: gs.Model(0.2, 0.5, p=0.1, strength=2), r"SharedNeighbour\(p=0\.1, strength=2\)"),
        (lambda: gs.Model(0.2, cout=0.5), 'Did you mean "c_out"'),
        (lambda: gs.Constant(p=30), r"p is 30.*write 0\.3"),
        (lambda: gs.RichGetsRicher(n0=0), "n0 is 0, but it must be a finite number above 0"),
        (lambda: gs.RichGetsRicher(n0=float("inf")), "n0 is inf"),
        (lambda: gs.preset("yest"), 'Did you mean "yeast"'),
    ],
)
def test_a_model_is_checked_when_it_is_made(make, message):
    with pytest.raises(gs.InputError, match=message):
        make()


def test_a_model_is_a_frozen_value():
    model = gs.Model(c_in=0.2, c_out=0.5, innovation=gs.Constant(p=0.005))
    assert {model: "found"}[gs.preset("yeast").model] == "found"
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.c_in = 0.3


def test_the_table_of_parameters_has_the_fields_of_a_model():
    fields = {
        field.name: None if field.default is dataclasses.MISSING else field.default
        for field in dataclasses.fields(gs.Model)
        if field.name != "innovation"
    }
    assert fields == {name: row.default for name, row in MODEL_PARAMETERS.items()}


def test_flags_choose_the_rule_and_override_a_preset_or_an_earlier_model():
    neighbour = ModelOptions(preset="yeast", strength=["2"], c_in=["0.1", "0.3"]).model()
    assert neighbour == gs.Model(0.3, 0.5, gs.SharedNeighbour(0.005, 2))
    later = ModelOptions(n0=["300"], loss_out=["1"], keep_inert=True).model(neighbour)
    assert later == gs.Model(0.3, 0.5, gs.RichGetsRicher(300), True, 0, 1)
    with pytest.raises(gs.InputError, match=r"--strength 2.*Add --p"):
        ModelOptions(preset="bacteria", strength=["2"]).model()


@pytest.mark.parametrize("command", [[], ["sweep"], ["server", "stop"]])
def test_help_shows_no_type_beside_a_switch(cli, command):
    shown = cli(*command, "--help").stdout
    assert "--help" in shown
    assert "bool" not in shown.lower()


def test_flags_with_several_values_give_the_models_of_a_grid():
    flags = ModelOptions(c_in=["0.1,0.2"], c_out=["0.5"], p=["0.01"], n0=["9"], loss_in=["0.0,1"])
    assert flags.grid() == [
        gs.Model(c_in, 0.5, rule, loss_in=loss)
        for c_in in (0.1, 0.2)
        for rule in (gs.Constant(0.01), gs.RichGetsRicher(9))
        for loss in (0, 1)
    ]
