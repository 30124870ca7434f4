"""What release 1.0.0 could do, and what it stored, keeps working."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from release_1_0_0 import program

import wavedamp as wd

FROZEN = Path(program.__file__).parent
STORED = FROZEN / "stored"
FILES = sorted(path.relative_to(STORED) for path in STORED.glob("*/*.*"))
# Prose, hashes and estimates of errors may change, as long as they are there.
UNCOMPARED = {"note", "notes", "definition", "fingerprint", "wavedamp_version", "error"}
# The norms' own tolerance, twice over. H2 has a wider one where H decays slowly.
RTOL = 2e-9
# An optimum is flat, so its place holds only to about the square root of the norm's tolerance.
PLACES = {"p", "g", "p_range", "g_range", "g_min", "g_max", "twin", "nearest_p", "nearest_g"}
PLACES |= {"g_h2", "g_hinf", "g_damping", "peak_frequency", "peak_frequency_hz"}
PLACE_RTOL = 1e-4
# These are read at an optimum by another criterion, and inherit the uncertainty of its place.
AT_AN_OPTIMUM = {"designs", "string_value", "locus.nc", "motion.nc"}


def differences(now, then, path, rtol=RTOL):
    """Where `now` lacks or changes something of `then`. It may have more keys."""
    name = path[-1]
    if name in UNCOMPARED or str(name).endswith("_error"):
        return
    if name in PLACES | AT_AN_OPTIMUM:
        rtol = max(rtol, PLACE_RTOL)
    if isinstance(then, dict) and "complex" in then:
        if complex(*now["complex"]) != pytest.approx(complex(*then["complex"]), rel=1e-10):
            yield path, now, then
    elif isinstance(then, dict) and isinstance(now, dict):
        h2_rtol = 2 * then.get("attrs", then).get("h2_rtol", 0)
        for key, value in then.items():
            if key not in now:
                yield (*path, key), "missing", value
            else:
                yield from differences(now[key], value, (*path, key), max(rtol, h2_rtol))
    elif isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        if name in ("q", "y"):  # The motion's error is a share of its largest value.
            if np.abs(np.subtract(now, then)).max() > rtol * np.abs(then).max():
                yield path, now, then
            return
        for index, pair in enumerate(zip(now, then, strict=True)):
            yield from differences(*pair, (*path, index), rtol)
    elif now != (pytest.approx(then, rel=rtol, abs=1e-15, nan_ok=True) if _real(then) else then):
        yield path, now, then


def _real(value):
    return isinstance(value, int | float) and not isinstance(value, bool)


def content(path):
    if path.suffix == ".json":
        return json.loads(path.read_text())
    return program.plain(xr.load_dataset(path))


def wavedamp(folder, *arguments):
    command = [sys.executable, "-m", "wavedamp", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    "part",
    [
        pytest.param(part, marks=[pytest.mark.slow] * (part is program.commands))
        for part in program.PARTS
    ],
)
def test_the_program_gives_its_values(part):
    frozen = json.loads((FROZEN / "values.json").read_text())[part.__name__]
    assert list(differences(program.plain(part()), frozen, (part.__name__,))) == []


def test_the_comparison_sees_a_change():
    then = {"h2": [1.0], "fraction": "1/2", "p": 2.0, "gain": 3.0}
    now = {"h2": [1 + 1e-8], "fraction": None, "p": 2.001, "new": 0}
    assert len(list(differences(now, then, ("",)))) == len(then)


def test_pickles_load_and_work():
    *models, best, required = pickle.loads((FROZEN / "objects.pickle").read_bytes())
    fresh = [program.STRING, program.CABLE, program.CHAIN, program.CABLE.discretize(4)]
    assert models == fresh
    for old, new in zip(models, fresh, strict=True):
        assert (hash(old), repr(old)) == (hash(new), repr(new))
        xr.testing.assert_identical(*(wd.norms(m, "uniform", m.length / 4, 1) for m in (old, new)))
    assert best.to_dict()["floor_reached"]
    assert best.region[0].p == best.minima[0].p == 4
    assert required.g_range[0] < required.nearest_g < required.g_range[1]


@pytest.mark.slow
def test_the_config_gives_its_results(tmp_path):
    wavedamp(tmp_path, "run", FROZEN / "config.yaml", "--profile", "workstation", "--cores", 2)
    for name in FILES:
        now = content(tmp_path / "results" / name)
        if name.name == "motion.nc":
            whole = xr.load_dataset(tmp_path / "results" / name)
            now = program.plain(whole.isel(t=slice(None, None, 50)))
        assert list(differences(now, content(STORED / name), name.parts)) == []


@pytest.mark.slow
@pytest.mark.parametrize("config", [[], [FROZEN / "config.yaml"]], ids=["alone", "with config"])
def test_stored_results_are_redrawn_and_left_whole(config, tmp_path):
    results = shutil.copytree(STORED, tmp_path / "results")
    wavedamp(tmp_path, "run", *config, "--redraw")
    for name in ("string-h2-comp", "string-convergence", "cable-damping", "cable-motion"):
        assert (results / "figures" / f"{name}.png").stat().st_size
    assert "84.78" in (results / "report.html").read_text()
    for name in ("string/continuous.nc", "string/discrete.nc", "cable/continuous.nc"):
        assert (results / name).read_bytes() == (STORED / name).read_bytes()


@pytest.mark.slow
def test_init_writes_a_config_that_runs(tmp_path):
    wavedamp(tmp_path, "init")
    assert (tmp_path / "config.yaml").exists()
    overrides = ["studies.uniform.p.points=51", "studies.boundary=null"]
    wavedamp(tmp_path, "run", "--dry-run", "--config", *overrides)
