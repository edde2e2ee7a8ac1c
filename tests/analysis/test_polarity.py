"""A titration in which the activity hardly changes cannot show which way round the leads are."""

from dataclasses import replace

import numpy as np
import pytest

from labemf import analysis, thermo


def readings(sign):
    """A calibration in CaCl2, and a titration with LiCl at I = 4.5."""
    calibration = [("calibration", {"CaCl2": m}) for m in (0.1, 0.3, 1, 1.5)]
    shares = np.linspace(0, 0.55, 6).tolist()
    titration = [("titration", {"CaCl2": 1.5 * (1 - y), "LiCl": 4.5 * y}) for y in shares]
    found = []
    for number, (series, molality) in enumerate(calibration + titration, 1):
        ln_gamma = thermo.model().activities(molality).ln_gamma["CaCl2"]
        E_mV = 100 + sign * 12.85 * float(thermo.ln_ion_product("CaCl2", molality) + 3 * ln_gamma)
        group = int(series == "titration")
        found.append(analysis.Reading(molality, E_mV, series=series, number=number, group=group))
    return [replace(one, setup=analysis.Setup(salt="CaCl2")) for one in found]


def doubts_the_leads(results):
    return any("which way round" in warning for warning in results.warnings)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_runs_own_calibration_settles_it(sign):
    whole = analysis.analyse(readings(sign))
    alone = analysis.analyse(readings(sign)[4:], analysis.Settings(slope_mV=sign * 12.85))
    assert (doubts_the_leads(whole), doubts_the_leads(alone)) == (False, True)
    assert whole.harned[0].alpha == pytest.approx(alone.harned[0].alpha)
