"""The engine's texts as the window shows them: in the chemist's symbols, with its own advice."""

import re
from functools import lru_cache
from pathlib import Path

from labemf.thermo.species import CHARGES, resembles_salt

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
# Not within a file's name, a key such as m_NaNO3, or quotes, which are all to be typed as they are.
_FORMULA = re.compile(
    r"(?<![\w/\\.'\"-])[A-Z(](?:[A-Za-z0-9]|\([A-Z][A-Za-z0-9]*\)\d)*(?![\w/\\'\"=-]|\.\w)"
)
_SYMBOLS = {
    "beta0": "β⁰",
    "beta1": "β¹",
    "beta2": "β²",
    "Cphi": "Cφ",
    "theta": "θ",
    "psi": "ψ",
    "lambda": "λ",
    "zeta": "ζ",
}
_PARAMETER = re.compile(rf"(?<![A-Za-z\d_/\\.'\"-])({'|'.join(_SYMBOLS)})(_dT|_d2T)?(?![\w=])")
_DERIVATIVES = {None: "{}", "_dT": "d{}/dT", "_d2T": "d²{}/dT²"}

_MODEL_LABELS = {
    "pitzer": "Pitzer",
    "pitzer-no-etheta": "Pitzer without Eθ",
    "nrf": "NRTL-NRF",
    "debye-huckel-limiting": "Debye–Hückel, limiting law",
    "debye-huckel": "Debye–Hückel, extended",
    "guggenheim": "Guggenheim",
    "bromley": "Bromley",
    "meissner": "Meissner",
    "enrtl": "Electrolyte NRTL",
    "pitzer-simonson": "Pitzer–Simonson",
}

SURE = "I am sure"
ELSEWHERE = "Resume on another bench…"
ELSEWHERE_TIP = "Go on with a bench file of your choice, as when an instrument has another port"
RESUME_TIP = "Connect to the instruments again, and go on where the run was cut off"
LIMITS = {
    "drift_mV_per_min": "Drift limit, mV/min",
    "max_wait_min": "Longest wait, min",
    "max_unsettled": "Unsettled points in a row",
    "temperature_tolerance_C": "Temperature tolerance, °C",
    "probe_offset_C": "Probe's offset, °C",
}
"""By its key, each setting that can be changed during a run."""

_OF_A_RUN = {
    r"add --sure": f"tick “{SURE}”",
    r"resume with --bench": f"press “{ELSEWHERE}”",
    r"Resume at a terminal": "Press “Resume”",
    r"labemf resume(, or choose another --out| \"[^\"]*\")?": "“Resume”",
    r"labemf correct --step (\d+) --amount": r"“Correct…” at step \1 on the tab Log",
    r"labemf correct": "“Correct…” on the tab Log",
    r"labemf exclude( on its folder)?": "“Exclude…” on the tab Points of Results",
    r"labemf tell \S+ skip": "“Skip…” on the tab Log",
    r"labemf tell \S+ redo": "“Redo…” on the tab Log",
    r"labemf tell \S+ extend": "“Extend…” on the tab Log",
    r"labemf tell": "the buttons of the page Run",
    r" See labemf status\.": "",
    r"labemf status": "the tab Log",
    r"with: labemf library sync \"[^\"]*\"": "with “Send to library” on the tab Log.",
    r"set probe_offset_C = (\S+) for it": r"give \1 as its offset under “Limits…” on the tab Log",
    r"meet drift_mV_per_min = (\S+)\.": r"meet \1 mV/min, which “Limits…” on the tab Log can set.",
    r"Set drift_mV_per_min = (\S+)": r"Take a drift limit of \1 mV/min",
    r"Set probe_offset_C = (\S+)": r"Take \1 °C as the probe's offset",
}

ADVICE = {
    **_OF_A_RUN,
    r"--read ": "Read: ",
    r"--min-molality and --max-molality|--m(in|ax)-molality": "“Calibration range”",
    r"--u-slope": "“Slope, ±”",
    r"--slope": "“Slope”",
    r"--parameters": "“Parameters”",
    r"--free": "“Fit”",
    r"--fix": "“Hold”",
    r"--model": "“Model”",
    r"--across": "“Across”",
    r"--temperature": "“Temperature”",
    r"--solvent": "“Solvent”",
    r"--aphi": "“Aφ”",
    r"--density": "“Density”",
    r"--permittivity": "“Permittivity”",
    r"--cosolvent-molar-mass": "“Co-solvent's molar mass”",
    r"--species": "“Species”",
    r"--selectivity": "“Selectivity”",
    r"--uncertainty": "“Sizes of errors”",
    r"--gamma-pure": "“γ± of the pure salt”",
    r"--correct-drift": "“Take off the drift”",
    r"--salt": "“Salt” on the tab File",
    r"labemf (fit|table)\b": "the tab Fit of Results",
    r"labemf analyse\b": "the tab Result",
    r"(labemf )?library list\b": "the page Library",
}
"""By the pattern of an option or a command, the part of the window that does the same."""


@lru_cache(maxsize=4096)
def chemical(text: str) -> str:
    """With subscripts in its formulas, and Greek letters for Pitzer's parameters."""
    text = _PARAMETER.sub(lambda m: _DERIVATIVES[m[2]].format(_SYMBOLS[m[1]]), text)
    return re.sub(r"(·[\d.]*)H2O\b", r"\1H₂O", _FORMULA.sub(_with_subscripts, text))


def model_label(name: str) -> str:
    """Return what the window calls a model. One that has no label goes by its name."""
    return _MODEL_LABELS.get(name, name)


def advised(text: str) -> str:
    """A warning or an error whose cure names the window's fields in place of options."""
    for pattern, words in ADVICE.items():
        word_end = "(?![a-z-])" if pattern[-1].isalpha() else ""  # so that no longer word matches
        text = re.sub(pattern + word_end, words, text)
    return text


def of_a_run(error: Exception, folder: Path | None) -> str:
    """A run's refusal, without the folder that the terminal needs to tell one run from another."""
    text = str(error)
    if folder is None or not text.startswith(f"{folder}: "):
        return text
    text = text.removeprefix(f"{folder}: ")
    if text.startswith(("is ", "has ", "cannot ")):
        return f"The run {text}"
    return text[:1].upper() + text[1:]


def _with_subscripts(found: re.Match[str]) -> str:
    word = found[0]
    bracket, name = ("(", word[1:]) if word.count("(") > word.count(")") else ("", word)
    is_formula = name in CHARGES or name in ("CO2", "NH3", "H2O") or resembles_salt(name)
    return bracket + name.translate(_SUBSCRIPTS) if is_formula else word
