import numpy as np
import pytest
from cases import PAPER

import wavedamp as wd


def value(model, forcing, norm, p, g):
    return wd.norms(model, forcing, np.atleast_1d(p), np.atleast_1d(g))[norm].values


def test_uniform_h2_of_the_paper():
    best = wd.optimize(PAPER, "uniform", "h2", p=(0, 10), g=(0.1, 1000))
    assert (best.p, best.twin) == pytest.approx((4.38984, 10 - 4.38984), abs=2e-5)
    assert best.g == pytest.approx(9.5876, abs=2e-4)
    assert best.value == pytest.approx(2.4185023, abs=1e-7)
    assert best.gain == pytest.approx(6.457986408 / 2.4185023)
    assert best.on_bound == ()
    edges = [*value(PAPER, "uniform", "h2", best.p_range, best.g).ravel()]
    edges += [value(PAPER, "uniform", "h2", best.p, best.g_range[0]).item()]
    np.testing.assert_allclose(edges, 1.05 * best.value, rtol=1e-4)


def test_boundary_h2_lands_on_the_kinks():
    best = wd.optimize(PAPER, "boundary", "h2", p=(0, 10), g=(0.1, 100))
    assert (best.p, best.fraction, best.twin) == (5, "1/2", None)
    assert (best.g, best.value) == pytest.approx((2.0313, 0.2041265), rel=3e-5)
    assert [m.value for m in best.minima] == sorted(m.value for m in best.minima)
    assert [m.fraction for m in best.minima[:3]] == ["1/2", "1/4", "1/6"]
    for m in best.minima:
        around = value(PAPER, "boundary", "h2", m.p + np.array([-1e-3, 0, 1e-3]), m.g).ravel()
        assert around.argmin() == 1


@pytest.mark.parametrize(
    ("forcing", "p", "floor"), [("uniform", (0, 3.2), 100 / 12), ("boundary", (0.3, 4), 0.5)]
)
def test_the_floor_of_hinf_and_its_region(forcing, p, floor):
    best = wd.optimize(PAPER, forcing, "hinf", p=p, g=(0.1, 100))
    assert best.floor_reached
    assert best.value == pytest.approx(floor, rel=1e-12)
    least = value(PAPER, forcing, "h2", best.p, best.g).item()
    for span in best.region[:: len(best.region) // 6]:
        g = np.geomspace(span.g_min, span.g_max, 9)
        np.testing.assert_allclose(value(PAPER, forcing, "hinf", span.p, g), floor, rtol=1e-9)
        assert value(PAPER, forcing, "hinf", span.p, 0.99 * span.g_min) > floor * (1 + 1e-9)
        assert value(PAPER, forcing, "h2", span.p, g).min() >= least * (1 - 1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_no_point_of_a_fine_grid_is_better(seed):
    rng = np.random.default_rng(seed)
    string = wd.String(2, 10 ** rng.uniform(-1.5, 0.5), 3)
    forcing, norm = ["uniform", "boundary", {"point": 0.7}][seed % 3], ["h2", "hinf"][seed % 2]
    p = tuple(np.sort(rng.uniform(0, 2, 2)))
    best = wd.optimize(string, forcing, norm, p=p, g=(0.05, 30))
    grid = value(string, forcing, norm, np.linspace(*p, 150), np.geomspace(0.05, 30, 100))
    assert best.value <= grid.min() * (1 + 1e-7)
    assert best.value == pytest.approx(
        value(string, forcing, norm, best.p, best.g).item(), rel=1e-7
    )


def test_fixed_values_and_bounds():
    fixed = wd.optimize(PAPER, "uniform", "hinf", p=0.5, g=(0.1, 1000))
    assert (fixed.p, fixed.on_bound, fixed.floor_reached) == (0.5, (), False)
    near = value(PAPER, "uniform", "hinf", 0.5, fixed.g * np.array([0.999, 1, 1.001])).ravel()
    assert near.argmin() == 1
    held = wd.optimize(PAPER, "uniform", "h2", p=(0, 2), g=(0.1, 1))
    assert (held.p, held.g, held.on_bound) == (2, 1, ("p_max", "g_max"))
    assert wd.optimize(PAPER, "uniform", "h2", p=4.38984).g == pytest.approx(9.5876, abs=2e-4)


def test_the_tolerance_ends_at_a_narrow_ridge():
    # At ℓ/3 the third mode is undamped, and just higher than 1.05 times the optimum.
    best = wd.optimize(wd.Cable(220, 7115e3, 85, 1e-3), "uniform", "hinf", p=11, g=(1e4, 3e6))
    assert 73 < best.p_range[1] < 220 / 3


def test_a_level_profile_has_one_minimum():
    best = wd.optimize(PAPER, "uniform", "h2", g=0)
    assert len({round(min(m.p, 10 - m.p), 6) for m in best.minima}) == 1
    assert "better than none" in best.notes[-1]


def test_a_chain_is_searched_at_its_nodes():
    best = wd.optimize(PAPER.discretize(40), "boundary", "h2", p=(0.1, 10), g=(0.1, 100))
    assert (best.p, best.g, best.on_bound) == (0.25, 100, ("p_min", "g_max"))
    assert best.value == pytest.approx(0.07822890054609964, rel=1e-9)
    assert (best.artefact, best.string_value) == (True, pytest.approx(0.26046, abs=1e-5))


def test_modal_damping_near_the_anchorage():
    # With the asymptote, modes 1 and N are equally damped at κ₁ = 1/√N.
    best = wd.optimize(wd.String(1, 0, 1), "uniform", "damping", p=(0, 0.005), modes=4)
    assert (best.p, best.on_bound) == (0.005, ("p_max",))
    assert (best.g, best.value) == pytest.approx((0.5 / (np.pi * 0.005), 0.4 * 0.005), rel=0.01)


def test_an_infinite_norm_has_no_optimum():
    best = wd.optimize(PAPER, "boundary", "h2", g=(0.1, 10), output={"point": 7})
    assert (best.value, best.to_dict()["p"]) == (np.inf, None)
    assert "infinite" in best.notes[0]


def test_the_best_viscosity_at_each_position():
    found = wd.best_viscosity(PAPER, "uniform", "h2", [0, 4.38984], (0.1, 1000))
    np.testing.assert_allclose(found.g, [np.nan, 9.5876], rtol=3e-5)
    np.testing.assert_allclose(found.value, [6.457986408, 2.4185023], rtol=1e-7)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"criterion": "h3"}, "criterion: "),
        ({"criterion": "damping"}, "modes: "),
        ({"p": (5, 1)}, "p: the min"),
        ({"g": (1, 2, 3)}, "g: expected"),
        ({"model": PAPER.discretize(4), "p": (1, 2)}, "no node"),
    ],
)
def test_bad_arguments_are_named(change, message):
    with pytest.raises(ValueError, match=message):
        wd.optimize(**{"model": PAPER, "forcing": "uniform", "criterion": "h2"} | change)
