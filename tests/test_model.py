import dataclasses

import pytest

import genesim as gs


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
