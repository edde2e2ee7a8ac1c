"""Potentials of a 1-1 salt from the equations as they are printed, with none of labemf's code."""

import math

R, F = 8.314462618, 96485.33212
APHI = {5: 0.3792, 15: 0.3851, 25: 0.3915, 35: 0.3985, 45: 0.4062}  # Archer and Wang 1990


def ln_gamma(m, beta0, beta1, Cphi, aphi=APHI[25]):
    """Pitzer and Mayorga 1973."""
    root = math.sqrt(m)
    f = -aphi * (root / (1 + 1.2 * root) + 2 / 1.2 * math.log(1 + 1.2 * root))
    B = 2 * beta0 + beta1 / (2 * m) * (1 - math.exp(-2 * root) * (1 + 2 * root - 2 * m))
    return f + m * B + 1.5 * Cphi * m * m


def E_mV(m, ln_gamma, t=25, E0_mV=300):
    return E0_mV + 2000 * R * (t + 273.15) / F * (math.log(m) + ln_gamma)


def saved(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]), "utf-8")
    return path
