import numpy as np
import pint
import pytest

import wavedamp as wd

DATA = {
    "length": "220 m",
    "tension": "7115 kN",
    "mass_per_length": "85 kg/m",
    "damping_ratio": "0.1%",
}
CABLE = wd.Cable(**DATA)


def test_units_are_converted():
    units = pint.UnitRegistry()
    for other in (
        wd.Cable(220, 7115e3, 85, 1e-3),
        wd.Cable(0.22 * units.km, "7.115 MN", "0.085 t/m", 1e-3),
    ):
        assert (other.length, other.damping, other.stiffness) == pytest.approx(
            (CABLE.length, CABLE.damping, 7115e3 / 85)
        )
    assert CABLE.positions(["5%", "200 cm", 3]) == pytest.approx([11, 2, 3])
    assert CABLE.viscosities(
        ["2 kN*s/m", "2 kN·s/m", "2 kNs/m", "2 kN s/m", "inf"]
    ) == pytest.approx([2000] * 4 + [np.inf])


def test_the_damping_ratio_is_the_first_modes():
    modes = wd.modes(CABLE, [0], [0], count=3).squeeze()
    np.testing.assert_allclose(modes.damping_ratio, 1e-3 / np.arange(1, 4), rtol=1e-12)
    assert modes.frequency_hz[0] == pytest.approx((7115e3 / 85) ** 0.5 / 440, rel=1e-6)


def test_a_cable_is_the_papers_string_divided_by_its_mass():
    string = wd.String(220, CABLE.damping, CABLE.stiffness)
    for forcing, factor, unit in [("uniform", 85, "m^2/N"), ("boundary", 1, "1")]:
        found = wd.norms(CABLE, forcing, ["4%"], ["170 kN*s/m"])
        expected = wd.norms(string, forcing, [8.8], [2000])
        assert found.h2.item() * factor == pytest.approx(expected.h2.item(), rel=1e-12)
        assert (found.hinf.units, found.g.units, found.g.item()) == (unit, "N s/m", 170e3)
    assert wd.transfer(CABLE, "uniform", 0, 5, 1) == pytest.approx(220**2 / 12 / 7115e3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tension": "7115 kg"}, "tension: expected a force"),
        ({"length": "220 N"}, "length: expected a length"),
        ({"length": "220 flurbs"}, "length: 'flurbs' is not a known unit"),
        ({"length": "2 m**9**9**9"}, "length: .* not a known unit"),
        ({"damping_ratio": 2}, "for percent, write %"),
        ({"mass_per_length": -1}, "mass_per_length: must be above 0"),
    ],
)
def test_bad_data_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        wd.Cable(**DATA | change)
