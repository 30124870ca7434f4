"""Uses the whole public surface of release 1.0.0. Each part returns what it found."""

import copy
import dataclasses
import json
import math
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pint
import xarray as xr

import wavedamp as wd

STRING = wd.String(length=10, damping=0.3, stiffness=2)
CABLE = wd.Cable(length="220 m", tension="7115 kN", mass_per_length="85 kg/m", damping_ratio="1%")
CHAIN = wd.Chain(string=STRING, intervals=8)
FORCINGS = [
    "uniform",
    "boundary",
    {"end": "right"},
    {"point": 3.1, "weight": 2},
    {"patch": [2, 4]},
    {"profile": [[0, 0], [3, 2], [3, -1], [10, 1]]},
    {"sum": [{"end": "left"}, {"end": "right", "weight": -0.5}]},
    [{"end": "left"}, {"point": 6}],
]
OUTPUTS = [{"mean": [1, 6]}, {"point": 7}, {"mean": [0, 10], "quantity": "velocity"}]
OPTIMUM = """criterion p g value error fraction on_bound undamped gain p_range g_range twin minima
floor region string_value artefact notes floor_reached"""


def read(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def models():
    units, names = pint.UnitRegistry(), "length damping stiffness speed rate delta mass impedance"
    found = {
        name: read(model, f"{names} physical")
        | {
            "string": model.string == model,
            "short_side": model.short_side(p=7),
            "parameters": model.parameters(),
            "positions": [model.positions([0, 3], "x"), model.positions(p=2, name="x")],
            "viscosities": [model.viscosities([0, np.inf], "c"), model.viscosities(g=2, name="c")],
            "nodes": [model.discretize(4).nodes, model.discretize(intervals=2).nodes],
        }
        for name, model in (("string", STRING), ("cable", CABLE))
    }
    return found | {
        "data": read(CABLE, "tension mass_per_length damping_ratio"),
        "units": [CABLE.positions(["5%", "200 cm"]), CABLE.viscosities(["2 kNs/m", "inf"])],
        "pint": wd.Cable(0.22 * units.km, 7115 * units.kN, 85, 0.01).parameters(),
        "chain": read(CHAIN, "intervals length damping stiffness nodes")
        | {
            "within": [CHAIN.nodes_within(1, 6), CHAIN.nodes_within(low=0, high=2)],
            "indices": CHAIN.indices(p=np.array([2.4, 5.0])),
            "positions": [CHAIN.positions([2.5], "x"), CHAIN.positions(p=5, name="x")],
            "viscosities": [CHAIN.viscosities([1], "c"), CHAIN.viscosities(g=2, name="c")],
            "parameters": CHAIN.parameters(),
        },
        "values": [
            wd.String(10, 0.3, 2) == STRING == CHAIN.string,
            wd.Cable(220, 7115e3, 85, 0.01) == CABLE,
            len({wd.Chain(STRING, 8), CHAIN, STRING.discretize(8), STRING, CABLE}),
            dataclasses.replace(STRING, damping=1).damping,
            dataclasses.replace(CHAIN, intervals=4).intervals,
            dataclasses.astuple(STRING),
            [copy.deepcopy(m) == pickle.loads(pickle.dumps(m)) for m in (STRING, CABLE, CHAIN)],
        ],
        "kinds": [isinstance(CABLE, wd.String), issubclass(wd.AccuracyWarning, UserWarning)],
        "names": dict.fromkeys(wd.__all__, True),
        "version": isinstance(wd.__version__, str),
    }


def responses():
    s = np.array([0, 0.5j, -0.1 + 2j])
    return {
        "forcings": [wd.transfer(m, f, s, 2.5, 3) for m in (STRING, CHAIN) for f in FORCINGS],
        "outputs": [wd.transfer(STRING, "uniform", s, 2.5, np.inf, output=y) for y in OUTPUTS],
        "keywords": wd.transfer(model=CABLE, forcing="uniform", s=4j, p="3%", g="70 kN*s/m"),
        "displacement": [
            wd.displacement(STRING, "boundary", [[1], [7]], s, 2.5, 3),
            wd.displacement(model=CHAIN, forcing="uniform", x=5, s=1j, p=2.5, g=3),
        ],
    }


def norms():
    found = {
        "forcings": [wd.norms(m, f, [2.5], [0, 3]) for m in (STRING, CHAIN) for f in FORCINGS],
        "outputs": [wd.norms(STRING, "uniform", 2.5, [3, np.inf], output=y) for y in OUTPUTS],
        "keywords": wd.norms(
            model=CABLE, forcing="uniform", p=["2%", 9], g="70 kN*s/m", rtol=1e-10, threads=2
        ),
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wd.norms(STRING, "boundary", [math.pi], [1], rtol=1e-13)
    return found | {"warned": [warning.category is wd.AccuracyWarning for warning in caught]}


def poles():
    return {
        "poles": [wd.poles(STRING, 3, 1), wd.poles(string=CABLE, p="3%", g=7e4, count=2)],
        "counted": wd.poles(STRING, 3, 1, 2),
        "real": [wd.real_poles(STRING, 3, 20), wd.real_poles(string=STRING, p=3, g=0.1)],
        "modes": [
            wd.modes(STRING, [1, 3], [1, 9], 2),
            wd.modes(string=CABLE, p=["3%"], g=[7e4], count=3, threads=2),
        ],
    }


def motion():
    t = [1.3, 4.1]
    signals = ["impulse", "step", {"sine": 0.31}, {"t": [0, 1, 5], "u": [0, 1, 0]}]
    common = {"x": [4.5, 8], "resolution": 0.005}
    return {
        "signals": [wd.respond(STRING, "uniform", t, 3, 2, signal=u, **common) for u in signals],
        "keywords": wd.respond(
            model=CHAIN,
            forcing=None,
            t=t,
            p=2.5,
            g=2,
            displacement=[[5, 1]],
            velocity=[[2.5, 0], [3.75, 1], [5, 0]],
            output={"point": 5},
            **common,
        ),
    }


def answer(best):
    return read(best, OPTIMUM) | {"to_dict": best.to_dict()}


def optima():
    by_hand = wd.Optimum("h2", 1, 2, 3, 0, "1/2", ("p_min",), 6, 2, (0, 1), (1, 3), 9, (), 1, (), 4)
    return {
        "h2": answer(wd.optimize(STRING, "uniform", "h2", (0, 5), (0.1, 1000))),
        "chain": answer(wd.optimize(CHAIN, "boundary", "h2", g=(0.1, 100))),
        "hinf": answer(
            wd.optimize(
                model=STRING,
                forcing="uniform",
                criterion="hinf",
                p=0.3,
                g=(0.1, 1000),
                output={"point": 7},
                rtol=1e-9,
            )
        ),
        "floor": answer(wd.optimize(STRING, "uniform", "hinf", 4, (0.1, 1000))),
        "damping": answer(wd.optimize(CABLE, "uniform", "damping", "3%", modes=2)),
        "by hand": [
            answer(by_hand),
            answer(wd.Optimum(**read(by_hand, OPTIMUM.removesuffix("floor_reached")))),
        ],
    }


def designs():
    return {
        "best_viscosity": [
            wd.best_viscosity(STRING, "uniform", "h2", [1, 3], (0.1, 1000), output={"point": 7}),
            wd.best_viscosity(
                model=CABLE, forcing="uniform", criterion="damping", p=["3%"], g=None, modes=2
            ),
            wd.best_viscosity(STRING, "uniform", "hinf", [0.3], rtol=1e-9),
        ],
        "requirement": [
            read(found, "ratio p g_range nearest_p nearest_g")
            for found in (
                wd.requirement(CABLE, "2%", "5%", 2),
                wd.requirement(string=CABLE, ratio=0.015, p=1, modes=1),
            )
        ],
    }


def commands():
    def run(line):
        words = [word.replace("_", " ") for word in line.split()]
        command = [sys.executable, "-m", "wavedamp", *words]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout

    string = "--length 2 --damping 0.5 --stiffness 9"
    cable = "--length 220_m --tension 7115_kN --mass-per-length 85_kg/m --damping-ratio 1%"
    lines = {
        "norms": f"norms {string} -p 0.5 1 -g 0 2 inf --forcing {{point:_0.7}} --rtol 1e-9",
        "chain": f"norms {cable} --p 25% --g 70_kN*s/m --intervals 4 --output {{point:_50%}}",
        "optimize": f"optimize {string} -p 0.5 1 -g 0.1 100 --criterion H2 --forcing uniform",
        "modes": f"optimize {cable} --p 3% --modes 2",
        "norm": "optimize --intervals 4 --g 1 --norm h2 --output {point:_5} --rtol 1e-9",
    }
    return {name: json.loads(run(f"{line} --json")) for name, line in lines.items()} | {
        "table": "2.904593144" in run("norms -p 5 -g 2"),
        "version": run("--version").startswith("wavedamp "),
    }


PARTS = [models, responses, norms, poles, motion, optima, designs, commands]


def objects():
    best = wd.optimize(STRING, "uniform", "hinf", 4, (0.1, 1000))
    return [STRING, CABLE, CHAIN, CABLE.discretize(4), best, wd.requirement(CABLE, "2%", "5%", 2)]


def plain(value):
    """The value as JSON can hold it."""
    if isinstance(value, xr.Dataset):
        variables = {
            name: {"dims": variable.dims, "units": variable.attrs.get("units"), name: variable.data}
            for name, variable in value.variables.items()
        }
        return plain({"variables": variables, "attrs": value.attrs})
    if dataclasses.is_dataclass(value):
        return plain(dataclasses.asdict(value))
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return {"complex": [value.real, value.imag]} if isinstance(value, complex) else value


if __name__ == "__main__":
    assert wd.__version__ == "1.0.0"
    here = Path(__file__).parent
    rows = (f'"{part.__name__}": {json.dumps(plain(part()))}' for part in PARTS)
    (here / "values.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
    (here / "objects.pickle").write_bytes(pickle.dumps(objects()))
