"""`wavedamp.norms` beside its peers, on the paper's studies at 101 × 101 points."""

import time
from functools import partial

import numpy as np

import wavedamp as wd
from benchmarks import peers

PAPER = wd.String(length=10, damping=0.08, stiffness=1)
BOUNDS = {"uniform": (5, 1000), "boundary": (10, 100)}
ROUNDS = 5


def seconds(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def grid(model, forcing, points=101):
    last_p, last_g = BOUNDS[forcing]
    p = (
        model.nodes_within(0, last_p)
        if isinstance(model, wd.Chain)
        else np.linspace(0, last_p, points)
    )
    return p, np.geomspace(0.1, last_g, points)


def compare(model, forcing, peer, samples):
    """Each side's time per point and worst error. They take turns, and each keeps its best round.

    The peer gets a seeded sample of the grid. The errors are against a run at rtol = 1e-10.
    """
    p, g = grid(model, forcing)
    rng = np.random.default_rng(0)
    points = list(
        zip(rng.choice(p, samples).tolist(), rng.choice(g, samples).tolist(), strict=True)
    )
    found = wd.norms(model, forcing, p, g)
    errors = []
    for x, y in points:
        exact = wd.norms(model, forcing, [x], [y], rtol=1e-10)
        exact = np.array([exact.h2.item(), exact.hinf.item()])
        ours, theirs = found.sel(p=x, g=y), np.array(peer(forcing, x, y))
        errors.append(
            [
                abs([ours.h2, ours.hinf] / exact - 1).max(),
                abs(theirs / exact[: theirs.size] - 1).max(),
            ]
        )
    times = [
        [
            seconds(wd.norms, model, forcing, p, g) / found.h2.size,
            seconds(lambda: [peer(forcing, *point) for point in points]) / samples,
        ]
        for _ in range(ROUNDS)
    ]
    return np.min(times, axis=0), np.max(errors, axis=0)


def against_peers():
    """The rows of the main table."""
    jobs = [
        ("continuous", PAPER, name, peer, n)
        for name, peer, n in (("quad", peers.by_quad, 100), ("pyMOR", peers.by_pymor, 8))
    ]
    jobs += [
        (
            f"chain, {n} intervals",
            PAPER.discretize(n),
            "python-control",
            partial(peers.by_control, intervals=n),
            samples,
        )
        for n, samples in ((40, 30), (200, 2))
    ]
    for job, model, name, peer, samples in jobs:
        for forcing in BOUNDS:
            (ours, theirs), errors = compare(model, forcing, peer, samples)
            times = f"{1e6 * ours:.1f} µs", f"{1e3 * theirs:.1f} ms", f"{theirs / ours:,.0f}×"
            yield f"{job}, {forcing}", name, *times, *(f"{error:.0e}" for error in errors)


def quad_seconds():
    """The time of one uniform point by quad: the unit of the other figures."""
    rng = np.random.default_rng(0)
    points = np.column_stack([rng.choice(axis, 100) for axis in grid(PAPER, "uniform")]).tolist()
    rounds = (
        seconds(lambda: [peers.by_quad("uniform", *x) for x in points]) for _ in range(ROUNDS)
    )
    return min(rounds) / len(points)


def scaling():
    """Rows on one point alone, on a large grid and on light damping."""

    def per_point(model, forcing, points, rounds=3):
        axes = grid(model, forcing, points)
        return min(seconds(wd.norms, model, forcing, *axes) for _ in range(rounds)) / points**2

    for forcing in BOUNDS:
        alone = min(seconds(wd.norms, PAPER, forcing, [3.7], [5.0]) for _ in range(20))
        yield f"one point alone, {forcing}", f"{alone / quad_seconds():.1f} quad points"
        usual = per_point(PAPER, forcing, 101)
        large = per_point(PAPER, forcing, 1001, rounds=1)
        yield (
            f"time per point at 1001 × 1001, {forcing}",
            f"{large / usual:.2f} of that at 101 × 101",
        )
        for factor in (10, 100, 800):
            light = per_point(wd.String(10, 0.08 / factor, 1), forcing, 101)
            yield (
                f"time per point with d/{factor}, {forcing}",
                f"{light / usual:.1f} of that with d",
            )
