"""Figures of fits."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from labemf import thermo
from labemf.report.style import GREY, two_panels


def fit_figure(result: thermo.Fit, datasets: Sequence[thermo.Dataset]) -> Figure:
    """Pitzer and Kim's straight line if θ and ψ were fitted, and else ln γ± with the model."""
    figure, above, below = two_panels(f"{result.model.name}: RMS {result.rms_mV:.2g} mV")
    theta, psi = (result.parameters.get(name) for name in ("theta", "psi"))
    for index, dataset in enumerate(datasets):
        if theta and psi:
            x, y = thermo.pitzer_kim_line(result, dataset, index)
            modelled = theta.value + psi.value * x
            labels = ("Factor of ψ, mol/kg", "θ + ψx, kg/mol", "Residual, kg/mol")
        else:
            x, y = np.sqrt(thermo.ionic_strength(dataset.molality)), result.measured_ln_gamma[index]
            solution = result.model.activities(
                {dataset.salt: 0.0, **dataset.molality}, dataset.temperature_C
            )
            modelled = solution.ln_gamma[dataset.salt]
            labels = ("√I, (mol/kg)^½", "ln γ±", "Residual")
        above.plot(
            x, y, "o", markersize=4, color=f"C{index}", label=dataset.name.replace("$", r"\$")
        )
        above.plot(np.sort(x), modelled[np.argsort(x)], color=f"C{index}", linewidth=1)
        below.plot(x, y - modelled, "o", markersize=4, color=f"C{index}")
    below.axhline(0, color=GREY, linewidth=0.8)
    below.set(xlabel=labels[0], ylabel=labels[2])
    above.set_ylabel(labels[1])
    above.legend(frameon=False)
    return figure
