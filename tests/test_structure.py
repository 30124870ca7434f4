"""The interface of a structure: a new one needs nothing else, and gets no other's answer."""

import copy
import dataclasses
import pickle
import warnings

import numpy as np
import pytest
import slow_norms as slow
from bedded import Bedded
from cases import LOADS, OUTPUTS, PAPER, PRESETS
from oracles import state_space
from scipy.optimize import minimize, newton

import wavedamp as wd

BEDDED = Bedded(length=2, damping=0.05, stiffness=3, bed=40)


def exact(s, p, g):
    """H from a uniform load to the mean, and the function whose zeros are the poles."""
    z = np.sqrt((s * s + 0.05 * s + 40) / 3)
    sides = np.sinh(z * p) * np.sinh(z * (2 - p))
    eta = 3 * z * np.sinh(2 * z) + g * s * sides
    moved = (1 - np.cosh(z * (p - 1)) / np.cosh(z)) / (3 * z * z)
    free = (1 - np.tanh(z) / z) / (3 * z * z)
    return free - moved**2 / 2 * g * s * 3 * z * np.sinh(2 * z) / eta, eta / z**2


def exact_norms(p, g):
    omega, weights = slow.panels(BEDDED, 400.0)
    power = abs(exact(1j * omega, p, g)[0]) ** 2
    near = omega[power.argmax()] + np.linspace(-0.01, 0.01, 40_001)
    return ((weights @ power + 400.0**-3 / 3) / np.pi) ** 0.5, abs(exact(1j * near, p, g)[0]).max()


@pytest.mark.parametrize(("p", "g"), [(0.7, 2), (0.05, 40), (1, 1e4), (1.3, 0)])
def test_a_new_structure_has_the_right_norms_and_poles(p, g):
    found, (h2, hinf) = wd.norms(BEDDED, "uniform", p, g).squeeze(), exact_norms(p, g)
    assert abs(found.h2 / h2 - 1) <= found.h2_error + 1e-8 <= 1e-6
    assert found.hinf == pytest.approx(hinf, rel=1e-8)
    poles = wd.poles(BEDDED, p, g, count=6)
    roots = newton(lambda s: exact(s, p, g)[1], poles + 1e-9, tol=1e-13, maxiter=500)
    np.testing.assert_allclose(poles, roots, rtol=1e-9)
    # The same foundation under a fine chain shows that none is missed.
    a, _, _ = state_space(wd.String(2, 0.05, 3).discretize(120), "uniform", p, g)
    a[119:, :119] -= 40 * np.eye(119)
    chain = np.linalg.eigvals(a)
    chain = chain[(chain.imag > 1e-9) & (chain.imag < 1.01 * poles[-1].imag)]
    np.testing.assert_allclose(np.sort(chain.imag), poles.imag, rtol=3e-3)


@pytest.mark.slow
def test_a_new_structure_has_the_right_optimum():
    best = wd.optimize(BEDDED, "uniform", "h2", p=(0.5, 1), g=(0.1, 100))
    options = {"xatol": 1e-4, "fatol": 1e-10}
    found = minimize(lambda x: exact_norms(*x)[0], [0.85, 5], method="Nelder-Mead", options=options)
    assert best.value == pytest.approx(found.fun, rel=1e-6)
    assert (best.p, best.g) == pytest.approx((1 - abs(1 - found.x[0]), found.x[1]), rel=3e-3)


def test_a_subclass_with_new_physics_loses_the_fast_path():
    class Derived(wd.String):
        bed = BEDDED.bed
        scaled_green, scaled_frequencies = Bedded.scaled_green, Bedded.scaled_frequencies

    assert not Derived(2, 0.05, 3).has_closed_form
    found = wd.norms(Derived(2, 0.05, 3), "uniform", 0.7, 2)
    assert found.h2.item() == pytest.approx(exact_norms(0.7, 2)[0], rel=1e-6)
    with pytest.raises(ValueError, match="only a taut string"):
        Derived(2, 0.05, 3).discretize(4)


def test_modes_that_contradict_the_greens_function_are_refused():
    class Forgetful(wd.String):
        bed, scaled_green = BEDDED.bed, Bedded.scaled_green

    with pytest.raises(ValueError, match="do not agree"):
        wd.norms(Forgetful(2, 0.05, 3), "uniform", 0.7, 2)
    with pytest.raises(ValueError, match="do not agree"):
        wd.poles(Forgetful(2, 0.05, 3), 0.7, 2)


@pytest.mark.parametrize("forcing", [*PRESETS, *LOADS, LOADS[:3]])
@pytest.mark.parametrize("output", OUTPUTS)
def test_the_greens_function_is_the_closed_form(forcing, output):
    s = np.outer(10.0 ** np.arange(-9, 3.1, 0.5), [1j, 1, np.exp(0.9j), np.exp(2.2j)])
    for p, g in [(4.5, 10), (0.01, 1e3), (0, 3), (3.3, np.inf)]:
        found, expected = (
            wd.transfer(model, forcing, s, p, g, output=output)
            for model in (Bedded(10, 0.08, 1, bed=0), PAPER)
        )
        free = abs(wd.transfer(PAPER, forcing, s, p, 0, output=output))
        assert np.all(abs(found - expected) <= 1e-11 * (abs(expected) + free) + 1e-300)


@pytest.mark.parametrize(
    "seed", [*range(8), *(pytest.param(n, marks=pytest.mark.slow) for n in range(8, 40))]
)
def test_the_general_solvers_agree_with_the_fast_ones(seed):
    rng = np.random.default_rng(seed)
    damping = 10 ** rng.uniform(-4.9, 0.5)
    forcing, output = ("uniform", None) if seed < 4 else (rng.choice(LOADS), OUTPUTS[seed % 3])
    p, g = (
        [rng.uniform(0, 10), 5, 10 ** rng.uniform(-3, -1), 2][seed % 4],
        [0, 0.1, 2, 50, 1e5, np.inf],
    )
    models = Bedded(10, damping, 1, bed=0), wd.String(10, damping, 1)
    with warnings.catch_warnings(action="ignore", category=wd.AccuracyWarning):
        found, expected = (wd.norms(model, forcing, p, g, output=output) for model in models)
    for norm in ("h2", "hinf"):
        allowed = (found[f"{norm}_error"] + 2 * expected[f"{norm}_error"]) * expected[norm]
        assert (
            (found[norm] == expected[norm]) | (abs(found[norm] - expected[norm]) <= allowed)
        ).all()
    if seed < 4:
        assert found.h2_error.max() <= 1e-6
        assert found.hinf_error.max() <= 1e-8
    np.testing.assert_allclose(*(wd.poles(model, p, g, 7) for model in models), rtol=1e-9)
    np.testing.assert_allclose(*(wd.real_poles(model, p, 50) for model in models), rtol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_a_chains_poles_are_its_eigenvalues(seed):
    rng = np.random.default_rng(seed)
    chain = wd.String(10, [0, 0.08, 2][seed % 3], 2).discretize([2, 3, 9, 60][seed % 4])
    p, g = rng.choice(chain.nodes), 10 ** rng.uniform(-1, 2)
    values = np.linalg.eigvals(state_space(chain, "uniform", p, g)[0])
    pairs = values[values.imag > 0]
    for count in {1, chain.intervals - 1}:
        expected = [*pairs[np.argsort(pairs.imag)], *[np.nan] * count][:count]
        np.testing.assert_allclose(wd.poles(chain, p, g, count), expected, rtol=1e-9)
    real = np.sort(values[values.imag == 0].real)[::-1]
    np.testing.assert_allclose(wd.real_poles(chain, p, g), real, rtol=1e-9)


def test_a_chain_is_optimised_by_its_modes():
    chain, g = PAPER.discretize(12), np.geomspace(0.1, 100, 300)
    best = wd.optimize(chain, None, "damping", g=(0.1, 100), modes=3)
    grid = wd.modes(chain, chain.nodes, g, 3).damping_ratio.min("mode")
    assert grid.max() <= best.value <= 1.03 * grid.max()


CABLE = wd.Cable("220 m", "7115 kN", "85 kg/m", "0.1%")


def test_a_cable_can_be_changed():
    assert dataclasses.replace(CABLE, tension="5 MN") == wd.Cable(220, 5e6, 85, 1e-3)


@pytest.mark.parametrize(
    "model", [PAPER, CABLE, CABLE.discretize(4), CABLE.with_damper("2%", 1e5), wd.Damper(mass=3)]
)
def test_models_can_be_copied_and_pickled(model):
    for other in (
        copy.copy,
        copy.deepcopy,
        dataclasses.replace,
        lambda m: pickle.loads(pickle.dumps(m)),
    ):
        assert other(model) == model
        assert hash(other(model)) == hash(model)


@pytest.mark.parametrize(
    ("damping", "forcing", "output", "p", "g"),
    [
        (0.2, "boundary", {"mean": [1.2, 6.1]}, 0.006, 50),
        (3e-5, {"end": "right"}, None, 0.0066, 0.1),
        (4e-5, {"point": 3.1}, {"point": 7}, 0.0025, 0.1),
    ],
)
@pytest.mark.filterwarnings("ignore::wavedamp.AccuracyWarning")
def test_modes_with_a_node_at_a_damper_near_an_end_count_in_h2(damping, forcing, output, p, g):
    models = Bedded(10, damping, 1, bed=0), wd.String(10, damping, 1)
    found, exact = (wd.norms(model, forcing, p, g, output=output).squeeze() for model in models)
    assert abs(found.h2 / exact.h2 - 1) < min(found.h2_error, 1e-6)
