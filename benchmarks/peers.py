"""The other ways to get these norms, each written as a careful user would write it."""

import cmath
import math
import warnings

import control
import numpy as np
from pymor.core.logger import set_log_levels
from pymor.models.transfer_function import TransferFunction
from scipy.integrate import quad

LENGTH, DAMPING = 10.0, 0.08


def formula(forcing, p, g):
    """H(s) of the paper's string, as fast as plain Python gets: scalars, cmath, no arrays."""
    q, sinh = LENGTH - p, cmath.sinh

    def uniform(s):
        z2 = s * (s + DAMPING)
        z = cmath.sqrt(z2)
        half, eta = sinh(z * LENGTH / 2), z * sinh(z * LENGTH) + g * s * sinh(z * p) * sinh(z * q)
        gamma = half * (4 * z * half + 8 * g * s * sinh(z * p / 2) * sinh(z * q / 2))
        return (1 - gamma / (z * LENGTH * eta)) / z2

    def boundary(s):
        z = cmath.sqrt(s * (s + DAMPING))
        far = g * s * sinh(z * q)
        beta = 2 * z * sinh(z * LENGTH / 2) ** 2 + 2 * far * sinh(z * p / 2) ** 2
        return beta / (z * LENGTH * (z * sinh(z * LENGTH) + far * sinh(z * p)))

    return uniform if forcing == "uniform" else boundary


def by_quad(forcing, p, g):
    """H2 alone, at quad's default settings."""
    h = formula(forcing, p, g)
    with warnings.catch_warnings(action="ignore"):
        return (math.sqrt(quad(lambda w: abs(h(1j * w)) ** 2, 0, np.inf)[0] / math.pi),)


def by_pymor(forcing, p, g):
    """H2 alone."""
    set_log_levels({"pymor": "ERROR"})
    h = formula(forcing, p, g)
    model = TransferFunction(1, 1, lambda s: np.array([[h(s)]]))
    with warnings.catch_warnings(action="ignore"):
        return (float(model.h2_norm()),)


def by_control(forcing, p, g, intervals):
    """H2 and H∞ of the chain, through slycot."""
    h, eye = LENGTH / intervals, np.eye(intervals - 1)
    stiffness = (2 * eye - np.eye(intervals - 1, k=1) - np.eye(intervals - 1, k=-1)) / h**2
    damping = np.diag(DAMPING + g / h * (np.arange(1, intervals) == round(p / h)))
    ones = eye.sum(axis=0)
    system = control.ss(
        np.block([[0 * eye, eye], [-stiffness, -damping]]),
        np.concatenate([0 * ones, ones if forcing == "uniform" else eye[0] / h**2])[:, None],
        np.concatenate([ones / intervals, 0 * ones])[None],
        0,
    )
    return tuple(control.norm(system, kind, tol=1e-10, method="slycot") for kind in (2, "inf"))
