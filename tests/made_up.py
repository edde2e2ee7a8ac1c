"""Made-up tables of a campaign, with the errors of a real cell and a known θ and ψ.

Five ionic strengths, each with 98 to 100 % of Nernst's slope. E0 is off by 0.15 mV in each
filling and wanders by 0.02 mV a point, and each reading has 0.03 mV of noise.
"""

import numpy as np

from labemf import thermo

THETA = 0.016  # of Cl with NO3, as shipped
STRENGTHS = (0.5, 1, 2, 3, 5)
HALF = np.linspace(0.055, 0.55, 10)
LAYOUTS = {  # by filling: its half-curve, and the second salt's shares of the ionic strength
    "as a run": [("a", [0, *HALF]), ("b", 1 - HALF), ("b", [0])],
    "unlabelled": [("", [0, *HALF]), ("", 1 - HALF)],
    "one curve": [("", np.linspace(0, 0.9, 12))],
}


def write_tables(folder, seed, layout="as a run", strengths=STRENGTHS):
    random, model, paths = np.random.default_rng(seed), thermo.model(), []
    for index, strength in enumerate(strengths):
        slope_mV, E0_mV = 25.6926 * random.uniform(0.98, 1), 300 + random.normal(0, 2)
        lines = ["m_NaCl,m_NaNO3,E_mV,curve"]
        for curve, shares in LAYOUTS[layout]:
            nitrate = strength * np.array(shares)
            chloride = strength - nitrate
            ln_gamma = model.activities({"NaCl": chloride, "NaNO3": nitrate}).ln_gamma["NaCl"]
            wander_mV = np.cumsum(random.normal(0, 0.02, len(shares)))
            off_mV = wander_mV + random.normal(0, 0.15) + random.normal(0, 0.03, len(shares))
            E_mV = E0_mV + slope_mV * (np.log(strength * chloride) + 2 * ln_gamma) + off_mV
            E0_mV += wander_mV[-1]
            rows = zip(chloride, nitrate, E_mV, strict=True)
            lines += [f"{a:.6f},{b:.6f},{E:.3f},{curve}" for a, b, E in rows]
        paths.append(folder / f"table-{index}.csv")
        paths[-1].write_text("\n".join(lines), encoding="utf-8")
    return paths
