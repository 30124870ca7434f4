"""A real cable's poles and best damper, beside a dense eigen-solve of finite elements."""

import numpy as np

import wavedamp as wd
from benchmarks.norms import ROUNDS, seconds
from tests.cable_oracles import finite_elements, lowest_eigenvalues

DATA = (546.9, 6240.5e3, 91.3, 1e-3)
STAY = wd.Cable(*DATA, bending_stiffness=1888e3, axial_stiffness=2178.2e6, inclination=23)
MODES, P, G = 5, 0.02 * DATA[0], 190e3


def best(function, *arguments, **options):
    function(*arguments, **options)
    return min(seconds(function, *arguments, **options) for _ in range(ROUNDS))


def real_cables():
    """Rows on the longest Sutong stay. The peer has the coarsest mesh that reaches 1e-6."""
    exact = wd.poles(STAY, P, G, MODES)
    for elements in range(10, 200, 5):
        matrix = finite_elements(STAY, [(P, G, wd.Damper())], elements)[0]
        if np.abs(lowest_eigenvalues(matrix, MODES) / exact - 1).max() < 1e-6:
            break
    peer = best(np.linalg.eigvals, matrix)
    yield f"eigenvalues of {len(matrix)} states", f"{1e3 * peer:.1f} ms"
    p, g = np.linspace(0, 0.05 * STAY.length, 31), np.geomspace(1e4, 3e6, 101)
    point = best(wd.modes, STAY, p, g, MODES) / (p.size * g.size)
    yield "five poles per point of a sweep", f"{1e6 * point:.0f} µs: {peer / point:,.0f}× faster"
    for name, function, cable, place in (
        ("best g at one p", wd.best_viscosity, STAY, P),
        ("the same with its tolerances", wd.optimize, STAY, P),
        ("best p and g", wd.optimize, STAY, (0, "5%")),
        ("the same on the taut cable", wd.optimize, wd.Cable(*DATA), (0, "5%")),
    ):
        time = best(function, cable, None, "damping", place, modes=MODES)
        yield name, f"{1e3 * time:.0f} ms, or {time / peer:.1f} eigen-solves"
