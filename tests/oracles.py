"""Slow, independent ways to compute what the package computes."""

import mpmath as mp
import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from wavedamp.models.signals import parse_forcing, parse_output


def printed(string, forcing, s, p, g, x=None):
    """H(s), or G(x, s), exactly as Theorems 3.1 and 4.1 print them, in enough digits."""
    size = abs(mp.re(mp.sqrt((s * s + string.damping * s) / string.stiffness))) * string.length
    with mp.workdps(120 + (int(size) if x is not None else 0)):
        length, d, k = map(mp.mpf, (string.length, string.damping, string.stiffness))
        s, p, g = mp.mpc(s), mp.mpf(p), mp.mpf(min(g, 1e80))
        z, sinh, q = mp.sqrt((s * s + d * s) / k), mp.sinh, length - p
        half = sinh(z * length / 2)
        beta1 = 2 * k * z * half**2 + 2 * g * s * sinh(z * q) * sinh(z * p / 2) ** 2
        beta2 = 2 * k * z * half**2 + 2 * g * s * sinh(z * p) * sinh(z * q / 2) ** 2
        gamma = 4 * k * z * half**2 + 8 * g * s * half * sinh(z * p / 2) * sinh(z * q / 2)
        eta = k * z * sinh(z * length) + g * s * sinh(z * p) * sinh(z * q)
        if x is None and forcing == "uniform":
            return complex((1 - gamma / (z * length * eta)) / (s * s + d * s))
        if x is None:
            return complex(beta1 / (z * length * eta))
        x = mp.mpf(x)
        if forcing == "uniform":
            y, beta = (x, beta1) if x <= p else (length - x, beta2)
            return complex((1 - mp.cosh(z * y) + beta / eta * sinh(z * y)) / (s * s + d * s))
        extra = g * s * sinh(z * (p - x)) * sinh(z * q) if x <= p else 0
        return complex((k * z * sinh(z * (length - x)) + extra) / eta)


def quadrature(shape, breaks, order=24):
    """Positions and weights that integrate against a shape, with panels ending at `breaks`."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    xs, ws = [[x for x, _ in shape.points]], [[w for _, w in shape.points]]
    for a, b, u, v in shape.pieces:
        edges = np.unique(np.clip([a, b, *breaks], a, b))
        x = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
        xs.append(x)
        ws.append((np.diff(edges)[:, None] * weights / 2).ravel() * np.interp(x, [a, b], [u, v]))
    return np.concatenate(xs), np.concatenate(ws)


def by_green(string, forcing, output, s, p, g):
    """H(s) by quadrature of the Green's function, for moderate s."""
    length, k = string.length, string.stiffness
    (load,), out = parse_forcing(forcing, string).inputs, parse_output(output, string)
    z = np.sqrt((s * s + string.damping * s) / k)

    def green(x, xi):
        near, far = np.minimum(x, xi), np.maximum(x, xi)
        return np.sinh(z * near) * np.sinh(z * (length - far)) / (k * z * np.sinh(z * length))

    def free(x):
        xi, w = quadrature(load, [x])
        ends = load.left * np.sinh(z * (length - x)) + load.right * np.sinh(z * x)
        return w @ green(x, xi) + ends / np.sinh(z * length)

    xs, ws = quadrature(out.shape, [p, *load.knots])
    reaction = free(p) * g * s / (1 + g * s * green(p, p))
    return ws @ [free(x) - reaction * green(x, p) for x in xs] * (s if out.velocity else 1)


def state_space(chain, forcing, p, g, output=None):
    """The matrices A, B and C of a chain."""
    n, k = chain.intervals, chain.stiffness
    h = chain.length / n

    def nodal(shape):
        xs, ws = quadrature(shape, chain.nodes, order=2)
        return np.maximum(1 - abs(xs - chain.nodes[1:-1, None]) / h, 0) @ ws

    eye = np.eye(n - 1)
    stiffness = k / h**2 * (2 * eye - np.eye(n - 1, k=1) - np.eye(n - 1, k=-1))
    damping = np.diag(chain.damping + g / h * (np.arange(1, n) == round(p / h)))
    loads = np.column_stack(
        [
            nodal(load) / h + k / h**2 * (load.left * eye[0] + load.right * eye[-1])
            for load in parse_forcing(forcing, chain).inputs
        ]
    )
    out = parse_output(output, chain)
    c = nodal(out.shape)
    return (
        np.block([[0 * eye, eye], [-stiffness, -damping]]),
        np.vstack([0 * loads, loads]),
        np.concatenate([0 * c, c] if out.velocity else [c, 0 * c])[None],
    )


def lyapunov_h2(a, b, c):
    return np.sqrt((c @ solve_continuous_lyapunov(a, -b @ b.T) @ c.T).item())
