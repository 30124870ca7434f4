"""Computes the values in the tables beside it, without the package. Run it to rewrite them.

To add a row, write its problem and leave its values empty. Inside, ℓ = k = 1.
"""

import csv
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

import control
import numpy as np
from scipy.linalg import solve_continuous_lyapunov
from scipy.optimize import minimize_scalar
from scipy.signal import lfilter

NODES, WEIGHTS = np.polynomial.legendre.leggauss(16)


def string_response(forcing, delta, p, gamma, omega):
    """H(iω): the two sides held at the damper, plus what its motion adds."""
    s = 1j * omega
    z, sides = np.sqrt(s * (s + delta)), (p, 1 - p)
    stiffness = z * sum(1 / np.tanh(z * side) for side in sides)
    moving = 0 * s if np.isinf(gamma) else 1 / (stiffness + gamma * s)
    if forcing == "collocated":
        return moving
    left, right = (np.tanh(z * side / 2) / z for side in sides)
    if forcing == "boundary":
        return left + 2 * z * np.exp(-z * p) / -np.expm1(-2 * z * p) * (left + right) * moving
    return sum(side**3 / 4 * _sag(z * side / 2) for side in sides) + (left + right) ** 2 * moving


def _sag(x):
    """(x − tanh x)/x³, by Lambert's continued fraction where that cancels."""
    small, tail = np.where(abs(x) < 1, x, 0), 0
    for odd in range(23, 3, -2):
        tail = small**2 / (odd + tail)
    return np.where(abs(x) < 1, 1 / (3 + tail + small**2), (x - np.tanh(x)) / x**3)


def chain_matrices(forcing, delta, p, gamma, n):
    """K, D, b and c of q'' + Dq' + Kq = bu, y = cq."""
    eye, damper = np.eye(n - 1), 1.0 * (np.arange(1, n) == round(p * n))
    stiffness = n**2 * (2 * eye - np.eye(n - 1, k=1) - np.eye(n - 1, k=-1))
    load = {"uniform": np.ones(n - 1), "boundary": n**2 * eye[0], "collocated": n * damper}[forcing]
    output = damper if forcing == "collocated" else np.ones(n - 1) / n
    return stiffness, np.diag(delta + gamma * n * damper), load, output


def chain_response(stiffness, damping, load, output, omega):
    s = 1j * np.asarray(omega)[..., None, None]
    matrices = s * s * np.eye(load.size) + s * damping + stiffness
    return np.linalg.solve(matrices, load[:, None])[..., 0] @ output


def resolve(response, edges, delta):
    """Gauss nodes and weights, in panels halved until |H|² is resolved, and |H|² at the nodes."""

    def rule(low, high):
        half = (high - low)[:, None] / 2
        omega = low[:, None] + half * (1 + NODES)
        return np.array([omega, half * WEIGHTS, abs(response(omega)) ** 2])

    low, high, kept = edges[:-1], edges[1:], []
    whole = rule(low, high)
    while low.size:
        middle = (low + high) / 2
        halves = np.array([rule(low, middle), rule(middle, high)])
        coarse, fine = (whole[1] * whole[2]).sum(1), (halves[:, 1] * halves[:, 2]).sum((0, 2))
        # No pole of an oscillation is nearer to the axis than δ/2.
        done = (abs(coarse - fine) <= 1e-12 * fine) | (high - low < min(delta, 1))
        kept += [half[:, done].reshape(3, -1) for half in halves]
        low, high = np.append(low[~done], middle[~done]), np.append(middle[~done], high[~done])
        whole = np.concatenate(halves[:, :, ~done], axis=1)
    samples = np.concatenate(kept, axis=1)
    return samples[:, samples[0].argsort()]


def even_edges(stop):
    """Steps of π, after a geometric approach to the slow real pole of a stiff damper."""
    return np.pi * np.concatenate([[0], 2.0 ** np.arange(-60, 0), np.arange(1, stop / np.pi + 0.5)])


def peak(response, omega, power):
    """The highest of the peaks among the samples, each refined, and its frequency."""
    best, middle = (abs(response(1e-30)), 0.0), power[1:-1]
    tops = 1 + np.flatnonzero((middle > power[:-2]) & (middle >= power[2:]))
    for i in tops[np.argsort(-power[tops])[:20]]:
        found = minimize_scalar(
            lambda t, i=i: -abs(response(omega[i] + t)),
            bounds=(omega[i - 1] - omega[i], omega[i + 1] - omega[i]),
            options={"xatol": 1e-14},
        )
        if -found.fun > best[0] * (1 + 1e-13):
            best = -found.fun, omega[i] + found.x
    return best


def by_octaves(response, delta):
    """Where |H|² does not oscillate far out. The error is the last octave, as large as the rest."""
    omega, weights, power = resolve(response, np.append(0, 2.0 ** np.arange(-60, 81)), delta)
    return weights @ power, (weights * power)[omega > 2.0**79].sum(), omega, power


def by_periods(response, delta, parts):
    """For p = m/parts: the integrals over 2ⁿ whole periods, extrapolated in 1/2ⁿ."""
    period = 2 * np.pi * parts
    stops = period * np.ceil(max(4, delta**2 / 4 / period)) * 2.0 ** np.arange(7)
    omega, weights, power = resolve(response, even_edges(stops[-1]), delta)
    sums = np.array([(weights * power)[omega < stop].sum() for stop in stops])
    for order in range(1, stops.size):
        before, sums = sums[-1], sums[1:] + np.diff(sums) / (2**order - 1)
    return sums[0], abs(sums[0] - before), omega, power


def by_arrivals(response, forcing, delta, p, gamma, stop=1e5):
    """At any p: the limit of H by its waves' arrivals, and the rest under a smooth window."""
    omega, weights, power = resolve(response, even_edges(stop), delta)
    energy, rest = 0.0, power
    if forcing == "boundary":
        sigma = delta / 2 + 1j * omega
        a, b = np.exp(-sigma * p), np.exp(-sigma * (1 - p))
        top = 2 * (1 - a * b) ** 2 + gamma * (1 - b * b) * (1 - a) ** 2
        bottom = 2 * (1 - (a * b) ** 2) + gamma * (1 - a * a) * (1 - b * b)
        energy, rest = _staircase_energy(delta, p, gamma), power - abs(top / bottom / sigma) ** 2
    whole, half = (
        np.pi * energy + (weights * rest) @ np.sin(np.pi * np.clip(1 - omega / end, 0, 0.5)) ** 2
        for end in (stop, stop / 2)
    )
    return whole, abs(whole - half), omega, power


def _staircase_energy(delta, p, gamma):
    """∫ h² dt for the limit top/(σ bottom), from its series in the delays b and a."""
    last = 32 / delta
    r = np.zeros((int(last / (1 - p)) + 3, int(last / p) + 3))
    r[:3, :3] = np.diag([2, -4, 2]) + gamma * np.outer([1, 0, -1], [1, -2, 1])
    for n in range(len(r)):
        if n >= 2:
            r[n] -= lfilter([-gamma, 0, gamma - 2], 1, r[n - 2])
        r[n] = lfilter([1], [2 + gamma, 0, -gamma], r[n])
    times = np.add.outer((1 - p) * np.arange(r.shape[0]), p * np.arange(r.shape[1])).ravel()
    order = np.argsort(times)[: np.count_nonzero(times < last)]
    levels, times = np.cumsum(r.ravel()[order]), np.append(times[order], last)
    return levels**2 @ -np.diff(np.exp(-delta * times)) / delta


def by_quadrature(forcing, delta, p, gamma, intervals):
    fraction = Fraction(p).limit_denominator(100)
    response = partial(string_response, forcing, delta, p, gamma)
    if intervals:
        response = partial(chain_response, *chain_matrices(forcing, delta, p, gamma, intervals))
    # A wave that crosses the short side is then lost in the rounding.
    if intervals or delta * min(p, 1 - p) > 80:
        integral, error, *samples = by_octaves(response, delta)
    elif abs(fraction - p) < 1e-15:
        integral, error, *samples = by_periods(response, delta, fraction.denominator)
    else:
        integral, error, *samples = by_arrivals(response, forcing, delta, p, gamma)
    return np.sqrt(integral / np.pi), max(error / integral / 2, 1e-12), *peak(response, *samples)


def by_state_space(forcing, delta, p, gamma, intervals):
    stiffness, damping, load, output = chain_matrices(forcing, delta, p, gamma, intervals)
    a = np.block([[0 * damping, intervals * np.eye(load.size)], [-stiffness / intervals, -damping]])
    b, c = np.append(0 * load, load / intervals)[:, None], np.append(output, 0 * output)[None]
    h2 = np.sqrt((c @ solve_continuous_lyapunov(a, -b @ b.T) @ c.T).item())
    return h2, 1e-10, *control.linfnorm(control.ss(a, b, c, 0), 1e-12)


METHODS = {"continuous": by_quadrature, "discrete": by_state_space, "damping": by_quadrature}


def read(table):
    with Path(__file__).with_name(f"{table}.csv").open() as file:
        return list(csv.DictReader(file))


def computed(table, row):
    """The row with its values."""
    length, d, k, p, g = (float(row[key]) for key in ("length", "damping", "stiffness", "p", "g"))
    rate, forcing = np.sqrt(k) / length, row["forcing"]
    scaled = d / rate, p / length, g / np.sqrt(k), int(row.get("intervals") or 0)
    h2, error, hinf, frequency = METHODS[table](forcing, *scaled)
    gain = {"uniform": length**2 / k, "boundary": 1, "collocated": length / k}[forcing]
    values = {
        "h2": f"{h2 * gain * np.sqrt(rate):.13g}",
        "h2_uncertainty": f"{error:.0e}",
        "hinf": f"{hinf * gain:.13g}",
        "peak_frequency": f"{frequency * rate:.8g}",
    }
    return {key: values.get(key, given) for key, given in row.items()}


if __name__ == "__main__":
    for name in sys.argv[1:] or METHODS:
        rows = [computed(name, row) for row in read(name)]
        with Path(__file__).with_name(f"{name}.csv").open("w") as table:
            writer = csv.DictWriter(table, rows[0], lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
