"""The reference tables come from their generator, and cover all the damping that the docs allow."""

import numpy as np
import pytest
from oracles import printed
from reference import generate

import wavedamp as wd

SWEPT = generate.read("damping")


def name(row):
    return " ".join(row.get(key, "") for key in ("forcing", "damping", "intervals", "p", "g"))


@pytest.mark.parametrize("row", SWEPT, ids=name)
def test_norms_from_the_lightest_damping_to_the_heaviest(row):
    model = wd.String(*(float(row[key]) for key in ("length", "damping", "stiffness")))
    model = model.discretize(int(row["intervals"])) if row["intervals"] else model
    p, forcing, output = float(row["p"]), row["forcing"], None
    if forcing == "collocated":
        forcing = output = {"point": p}
    found = wd.norms(model, forcing, p, float(row["g"]), output=output)
    error = abs(found.h2.item() / float(row["h2"]) - 1)
    assert error <= found.h2_rtol
    assert error <= 2 * found.h2_error.item() + 10 * float(row["h2_uncertainty"])
    assert found.hinf.item() == pytest.approx(float(row["hinf"]), rel=1e-9, abs=0)


@pytest.mark.parametrize(("limit", "beyond"), [(min, 0.99), (max, 1.01)])
def test_the_table_reaches_the_limits_of_damping(limit, beyond):
    damping = limit(float(row["damping"]) for row in SWEPT)
    with pytest.raises(ValueError, match="damping: "):
        wd.norms(wd.String(1, damping * beyond, 1), "uniform", 0.5, 1)


@pytest.mark.parametrize("forcing", ["uniform", "boundary"])
@pytest.mark.parametrize("delta", [1e-4, 0.8, 1e6])
def test_the_generator_has_the_papers_transfer_function(forcing, delta):
    omega = np.array([1e-9, 0.01, 1.9, 70, 1e4])
    expected = [printed(wd.String(1, delta, 1), forcing, 1j * w, 0.3, 5) for w in omega]
    found = generate.string_response(forcing, delta, 0.3, 5, omega)
    np.testing.assert_allclose(found, expected, rtol=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("table", generate.METHODS)
def test_the_generator_reproduces_its_tables(table):
    # Light damping takes the generator up to a minute for a row.
    for row in [row for row in generate.read(table) if float(row["damping"]) > 0.05][2::7]:
        again, rtol = generate.computed(table, row), 1e-10 + 3 * float(row.get("h2_uncertainty", 0))
        for norm in ("h2", "hinf"):
            assert float(again[norm]) == pytest.approx(float(row[norm]), rel=rtol, abs=0)
