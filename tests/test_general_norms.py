"""Norms for other loads and outputs than the paper's."""

import numpy as np
import pytest
import slow_norms as slow

import wavedamp as wd

STRING = wd.String(1, 1.5, 1)
VELOCITY = {"quantity": "velocity"}
PROFILE = {"profile": [[0.1, 0], [0.5, 1], [0.9, -0.5]]}
BOTH_ENDS = [{"end": "left"}, {"end": "right"}]
OPPOSED = {"sum": [{"end": "left"}, {"end": "right", "weight": -1}]}


@pytest.mark.parametrize(
    ("forcing", "output"),
    [
        ({"point": 0.3}, None),
        ({"point": 0.6}, {"mean": [0.6, 0.8]}),
        ({"patch": [0.2, 0.4]}, {"point": 0.7}),
        (PROFILE, {"mean": [0.3, 0.65]}),
        ({"patch": [0.1, 0.2]}, {"mean": [0.5, 0.9], **VELOCITY}),
        ([{"point": 0.3}, "uniform"], None),
    ],
)
@pytest.mark.parametrize(("p", "g"), [(0.6, 3), (0.0123, 400)])
def test_fast_decay(forcing, output, p, g):
    found = wd.norms(STRING, forcing, [p], [g], output=output).squeeze()
    expected = slow.h2_fast_decay(STRING, forcing, p, g, output, stop=2e4)
    assert abs(found.h2 / expected - 1) <= min(1e-8, 2 * found.h2_error + 1e-11)
    assert found.hinf == pytest.approx(slow.hinf(STRING, forcing, p, g, output), rel=1e-9)


@pytest.mark.parametrize(
    ("forcing", "output"),
    [
        ({"point": 0.3}, {"point": 0.7}),
        ({"point": 0.3}, {"point": 0.3}),
        ({"point": 0.3}, {"mean": [0.3, 0.8], **VELOCITY}),
        ({"point": 0.8}, {"mean": [0.3, 0.8], **VELOCITY}),
        ({"end": "right"}, {"mean": [0.2, 0.5]}),
        ({"end": "right"}, None),
        ("uniform", VELOCITY),
        (PROFILE, {"point": 0.5, **VELOCITY}),
        ({"patch": [0.2, 0.4]}, {"point": 0.4, **VELOCITY}),
        ({"sum": [{"end": "left"}, {"point": 0.5, "weight": 4}]}, None),
        (BOTH_ENDS, None),
        (OPPOSED, None),
    ],
)
@pytest.mark.parametrize(("p", "g"), [(0.3, 3), (0.95, 40)])
def test_slow_decay(forcing, output, p, g):
    found = wd.norms(STRING, forcing, [p], [g], output=output).squeeze()
    expected = slow.h2_periodic(STRING, forcing, p, g, 20, output, stop=2e4)
    assert abs(found.h2 / expected - 1) <= min(1e-6, 2 * found.h2_error + 1e-8)
    assert found.hinf == pytest.approx(slow.hinf(STRING, forcing, p, g, output), rel=1e-9)


@pytest.mark.parametrize(
    ("forcing", "output"),
    [
        ("boundary", {"point": 0.7}),
        ({"point": 0.3}, {"point": 0.7, **VELOCITY}),
        ("boundary", VELOCITY),
    ],
)
@pytest.mark.parametrize("p", [0.4, 2**-0.5])
def test_without_decay_h2_is_infinite_and_hinf_is_not(forcing, output, p):
    found = wd.norms(STRING, forcing, [p], [2.5], output=output).squeeze()
    assert found.h2 == np.inf
    assert "does not decay" in found.note
    far = slow.power(STRING, forcing, 3e6 + np.arange(0, 2e4, 0.02), p, 2.5, output).max() ** 0.5
    expected = max(far, slow.hinf(STRING, forcing, p, 2.5, output))
    assert abs(found.hinf / expected - 1) <= found.hinf_error + 2e-4


def test_a_supremum_at_infinite_frequency():
    # H = s tanh(z/2)/(2z), whose peaks rise towards coth(δ/4)/2.
    found = wd.norms(STRING, {"point": 0.5}, [0], [0], output={"point": 0.5, **VELOCITY}).squeeze()
    assert abs(found.hinf * 2 * np.tanh(1.5 / 4) - 1) <= found.hinf_error <= 1e-6
    assert found.peak_frequency == np.inf


def test_growth_makes_both_norms_infinite():
    found = wd.norms(STRING, "boundary", [0.4], [1], output={"point": 0.7, **VELOCITY}).squeeze()
    assert found.h2 == found.hinf == np.inf


def test_a_rigid_damper_cuts_the_output_off():
    forcing, output = {"sum": [{"end": "left"}, {"patch": [0.5, 1]}]}, {"point": 0.75}
    found = wd.norms(STRING, forcing, [0.5], [1, np.inf], output=output).squeeze()
    half = wd.norms(wd.String(0.5, 1.5, 1), "uniform", [0], [0], output={"point": 0.25}).squeeze()
    assert found.h2.values == pytest.approx([np.inf, half.h2.item()], rel=1e-8)
    alone = wd.norms(STRING, "boundary", [0.5], [np.inf], output=output).squeeze()
    assert alone.h2 == alone.hinf == 0


@pytest.mark.parametrize("model", [STRING, STRING.discretize(10)])
def test_responses_that_vanish(model):
    found = wd.norms(model, OPPOSED, [0.5, 0.3], [0, 2])
    assert (found.h2.values > 0).tolist() == [[False, False], [False, True]]
    assert (found.hinf.values > 0).tolist() == [[False, False], [False, True]]
    for forcing, output in [({"point": 0}, None), ("uniform", {"point": 1})]:
        assert wd.norms(model, forcing, [0.3], [2], output=output).h2.item() == 0


def test_the_driven_end_itself():
    found = wd.norms(STRING, "boundary", [0.3], [2], output={"point": 0}).squeeze()
    assert (found.h2, found.hinf, found.peak_frequency) == (np.inf, pytest.approx(1), 0)


def test_reciprocity():
    there = wd.norms(STRING, {"patch": [0.2, 0.45]}, [0.37], [4], output={"point": 0.8})
    back = wd.norms(STRING, {"point": 0.8}, [0.37], [4], output={"mean": [0.2, 0.45]})
    for norm in ("h2", "hinf"):
        assert there[norm].item() == pytest.approx(0.25 * back[norm].item(), rel=1e-8)


def test_the_chain_converges_at_second_order():
    def h2(model):
        return wd.norms(model, PROFILE, [0.4], [3], output={"mean": [0.33, 0.71]}).h2.item()

    errors = [abs(h2(STRING.discretize(n)) / h2(STRING) - 1) for n in (100, 200, 400)]
    np.testing.assert_allclose(np.log2(errors[:-1]) - np.log2(errors[1:]), 2, atol=0.05)
