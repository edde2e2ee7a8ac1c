"""What the JSON keys mean. Most take the docstring of the field from which they are printed.

A key is written out here only if it has no field of its name, or holds something else.
"""

from json_shapes import Shape, like

from labemf import analysis, equilibrium, runs, thermo
from labemf.acquisition import events
from labemf.acquisition.header import Header
from labemf.analysis.against_models import Predicted
from labemf.analysis.error_model import Size
from labemf.analysis.free_parameters import Kept
from labemf.analysis.harned import Quadratic
from labemf.analysis.properties import Described
from labemf.analysis.setups import Portion, Preparation, Setup, Slope
from labemf.analysis.solvation import Hydration
from labemf.bench import Prompt
from labemf.files.account import Account
from labemf.library.curating import Added
from labemf.library.history import Change
from labemf.protocol.outlook import Appointment, Made, Recipe
from labemf.protocol.reservoirs import Reservoir, Waste
from labemf.runs.foreseeing import Foreseen
from labemf.runs.interruptions import Interruption
from labemf.runs.pacing import Precedent
from labemf.thermo.fit_conditions import Conditions

_READ = "What was taken from each table. It is empty for runs and for the library's entries."
_NOT_ASSESSED = "The sources of error that the uncertainties leave out."
_NO_WARNINGS = "It is always empty, and is there because every command has it."
_SOLVENT = 'The name of the solvent, such as "water" or "40 % ethanol".'
_PAIR = (
    "The pair of electrodes: 0 for the cell's own, or else its place, from 1, in the `channels` of "
    "a point's setup."
)
_ITS_U = "The standard uncertainty that the fitted parameters give it, or null if none was fitted."


def _plain(*keys: str) -> dict[str, None]:
    """For `by_name`: keys whose objects have a number or a text under each name."""
    return dict.fromkeys(keys)


# Parameters

SOLVENT = Shape("Solvent", [thermo.Solvent])
FITTED_UNDER = Shape(
    "Conditions of a parameter",
    [Conditions],
    holds={"solvent": SOLVENT},
    seldom=["mass_fraction", "aphi_given"],
    about="The last two keys are there only after a fit across solvents.",
)
PARAMETER = Shape(
    "Parameter",
    [thermo.Parameter],
    {"covariance": "A pair for each parameter of its fit, itself too: the key and the covariance."},
    holds={"conditions": FITTED_UNDER},
    about="One that is about a species which does not ship has `declared_species`, as a point has.",
)

# Points

RULE = Shape("Equilibrium rule", [equilibrium.Criterion])
PORTION = Shape(
    "Portion",
    [Portion],
    {"doses": "In how many doses it went in. It is there only if dosers mixed the solution."},
    by_name=_plain("molality"),
)
PREPARATION = Shape(
    "Preparation", [Preparation], holds={"portions": PORTION}, by_name=_plain("before")
)
SLOPE = Shape("Slope", [Slope])
SETUP = Shape(
    "Setup",
    [Setup],
    {"uncertainties": "The sizes of errors that were stated, by the keys of `[uncertainty]`."},
    holds={"slope": SLOPE, "parameters": PARAMETER},
    by_name=_plain("selectivity", "uncertainties"),
)
POINT = Shape(
    "Point",
    [analysis.Reading, analysis.Reduced],
    {
        "E_mV": "The cell's potential in mV, or null in a table of γ± alone.",
        "solvent": _SOLVENT,
        "pair": _PAIR,
        "point_id": "The id of its run or table, a colon, and its number there. It is the same in "
        "a journal, an export and the library.",
        "density_g_per_mL": like(thermo.Solvent, "density_g_per_mL"),
        "permittivity": like(thermo.Solvent, "permittivity"),
        "A_phi": "The solvent's Debye–Hückel slope Aφ in (kg/mol)^½, if it is given.",
        "given_at_C": "The temperature in °C at which the solvent's density, permittivity and Aφ "
        "hold, or null if none is given.",
        "cosolvent_g_per_mol": like(thermo.Solvent, "cosolvent_g_per_mol"),
        "declared_species": "The text that declares those of its solutes that labemf does not "
        "ship, or null if it ships them all.",
        "ln_gamma_assumed": like(analysis.Reduced, "assumed"),
        "true_ln_gamma": "The simulator's ln γ± of the cell's salt. Only a rehearsal has it, in "
        "its own `points` and in the library.",
        "true_molality": "The simulator's molality of each solute in mol/kg, beside "
        "`true_ln_gamma`.",
    },
    holds={"rule": RULE, "preparation": PREPARATION, "setup": SETUP},
    by_name=_plain("molality", "channels_mV", "shifted", "budget", "true_molality"),
    about="Null stands for what is not known.",
)
DESCRIBED_POINT = Shape(
    "Point with properties",
    extends=POINT,
    meanings={
        "osmotic_coefficient": like(thermo.Activities, "osmotic_coefficient"),
        "u_osmotic_coefficient": _ITS_U,
        "water_activity": like(thermo.Activities, "water_activity"),
        "u_water_activity": _ITS_U,
        "excess_gibbs_J_per_kg": "The excess Gibbs energy, in J per kg of solvent.",
        "u_excess_gibbs_J_per_kg": _ITS_U,
        "mixing_gibbs_J_per_kg": "The excess Gibbs energy of mixing single salts of this ionic "
        "strength, in J per kg of solvent. It is null unless the series has several salts and "
        "nothing else.",
        "u_mixing_gibbs_J_per_kg": _ITS_U,
        "modelled_ln_gamma": like(Described, "ln_gamma"),
        "u_modelled_ln_gamma": _ITS_U,
        "ln_gamma_ratio": like(Described, "ln_gamma_ratio"),
        "u_ln_gamma_ratio": _ITS_U,
    },
    by_name=_plain(
        "modelled_ln_gamma", "u_modelled_ln_gamma", "ln_gamma_ratio", "u_ln_gamma_ratio"
    ),
    about="They come from the fitted model, and are null where it cannot give them.",
)

# Results

ACCOUNT = Shape("What was read", [Account], by_name=_plain("columns", "units"))
CHECK = Shape("Check", [analysis.Check])
SIZE = Shape("Size of an error", [Size], {"key": "The key of `--uncertainty` that sets it."})
_OF_A_LINE = {"points": POINT, "checks": CHECK, "error_model": SIZE, "read": ACCOUNT}
CALIBRATION = Shape(
    "Calibration",
    [analysis.Calibration],
    {"read": _READ, "not_assessed": _NOT_ASSESSED},
    holds=_OF_A_LINE,
    about="The line is E = E0 + S ln a, with a = m₊^ν₊ m₋^ν₋ γ±^ν. `calibrate` prints one on a "
    "line of its own for each calibration.",
)
QUADRATIC = Shape("Parabola", [Quadratic], about=Quadratic.__doc__ or "")
TITRATION = Shape(
    "Titration",
    [analysis.Harned],
    {
        "read": _READ,
        "not_assessed": _NOT_ASSESSED,
        "solvent": _SOLVENT,
        "true_alpha": "α from the simulator's values at the same points, in kg/mol. Only the "
        "results of one rehearsal have it, and not the command `harned`.",
    },
    holds=_OF_A_LINE | {"quadratic": QUADRATIC},
    by_name=_plain("budget"),
    about="The line is ln γ± = ln γ° − α I₂, with I₂ the second salt's ionic strength. That "
    "salt's own coefficients are those of ln γ₂ = ln γ₂° − α₂₁ I₁ − β₂₁ I₁². `harned` prints one "
    "on a line of its own for each titration.",
)
SELECTIVITY = Shape(
    "Selectivity",
    [analysis.Selectivity],
    {
        "warnings": "A sentence for each reason to doubt the result.",
        "read": "What was taken from each table. Only the command `selectivity` has it.",
    },
    holds={"read": ACCOUNT},
)
ESTIMATE = Shape("Fitted value", [thermo.Estimate], about=thermo.Estimate.__doc__ or "")
KEPT = Shape("Kept value", [Kept])
FIT = Shape(
    "Fit",
    [analysis.Fitted, thermo.Fit],
    {
        "model": "The name of the model, as `--model` takes it.",
        "solvent": like(analysis.Fitted, "solvent_name"),
        "residuals_mV": "A list for each source, temperature and solvent, with each reading less "
        "the fit, in mV. In a fit of mixtures, each series has the slope that its readings favour.",
        "rms_mV": like(thermo.Fit, "rms_mV"),
        "not_assessed": _NOT_ASSESSED,
        "read": _READ,
    },
    holds={"error_model": SIZE, "read": ACCOUNT},
    by_name={"parameters": ESTIMATE, "kept": KEPT, "budget": None},
    about="`--model all` prints one on a line of its own for each model, the best first.",
)
CONDITION = Shape(
    "Fit at one condition",
    [analysis.Condition],
    {
        "solvent": _SOLVENT,
        "temperature_C": like(analysis.Condition, "temperature_C"),
        "pair": _PAIR,
    },
    extends=FIT,
)
HYDRATION = Shape(
    "Hydration number",
    [Hydration],
    {"pair": _PAIR},
    about="It is N in E0(solvent) − E0(water) = −N (RT/F) ln w, with w the mass fraction of water.",
)
ENTHALPY = Shape(
    "Enthalpy",
    [analysis.Enthalpy],
    {
        "relative_enthalpy_J_per_kg": like(analysis.Enthalpy, "relative"),
        "u_relative_enthalpy_J_per_kg": _ITS_U,
        "mixing_enthalpy_J_per_kg": like(analysis.Enthalpy, "mixing"),
        "u_mixing_enthalpy_J_per_kg": _ITS_U,
    },
    by_name=_plain("molality"),
)
PULL = Shape("Pull of a series", [analysis.Pull], by_name=_plain("shifts"))
STUDY = Shape(
    "Fit with its points",
    [analysis.Study],
    {
        "warnings": like(analysis.Study, "warnings"),
        "pulls": "How far each series pulls the parameters. Only `library fit` has it.",
    },
    holds={
        "points": DESCRIBED_POINT,
        "conditions": CONDITION,
        "hydration": HYDRATION,
        "enthalpies": ENTHALPY,
        "pulls": PULL,
    },
    extends=FIT,
    about="Of several solvents, the main fit is that in water, or else in the first. With "
    "`--across solvent` it has them all.",
)
PREDICTION = Shape(
    "Prediction",
    [Predicted],
    {
        "model": "The name of the model, which has its published parameters.",
        "alpha": "α of a straight line through the model's ln γ± in the same solutions, in kg/mol.",
        "ln_gamma_trace": "The model's ln γ± of the sensed salt at zero molality in the second.",
        "rms_ln_gamma": "The RMS of measured less predicted ln γ±, each counted from its own value "
        "in the pure salt.",
    },
)
TABULATED_TITRATION = Shape(
    "Titration in a table",
    meanings={
        "ln_gamma_trace_second_salt": "The second salt's ln γ± at zero molality in the first, by "
        "Gibbs–Duhem. It is null if `alpha_second_salt` is.",
        "u_ln_gamma_trace_second_salt": "The standard uncertainty of that value.",
        "predicted": "What each model that knows both salts predicts, the closest first. "
        "Those that are used beyond their range come last.",
    },
    holds={"predicted": PREDICTION},
    extends=TITRATION,
    about="It has no `points`, though.",
)
PAPER_TABLES = Shape(
    "Tables of a paper",
    meanings={
        "simulated": like(analysis.Results, "simulated"),
        "read": _READ,
        "points": "Every reading, with its ln γ± and the properties of its solution. With "
        "`--across`, it has only those that were fitted.",
        "harned": like(analysis.Results, "harned"),
        "conditions": like(analysis.Results, "fits"),
        "hydration": like(analysis.Study, "hydration"),
        "warnings": like(analysis.Results, "warnings"),
        "joint": "The one fit across temperatures or solvents. It is there only with `--across`.",
        "enthalpies": "The solutions' enthalpies by that fit. It is there only with `--across`.",
    },
    holds={
        "read": ACCOUNT,
        "points": DESCRIBED_POINT,
        "harned": TABULATED_TITRATION,
        "conditions": CONDITION,
        "hydration": HYDRATION,
        "joint": FIT,
        "enthalpies": ENTHALPY,
    },
)
ACTIVITIES = Shape(
    "Activities",
    [thermo.Activities],
    {
        "u_ln_gamma": "The standard uncertainty of each ln γ±, from the covariance of fitted "
        "parameters. It is there only if any of those bears on the solution.",
        "temperature_C": "The temperature at which the values hold, in °C.",
        "read": "What was taken from the file. It is there only with `--table`.",
    },
    holds={"read": ACCOUNT},
    by_name=_plain("ln_gamma", "u_ln_gamma"),
    about="With `--table`, each row has one on a line of its own. The osmotic coefficient and the "
    "water activity are null for a model that has no Gibbs function.",
)

# Logs

VERDICT = Shape(
    "Verdict",
    [equilibrium.Verdict],
    about="It is the equilibrium rule's first verdict that accepts, or else its last. A value that "
    "cannot be estimated is null.",
    meanings={
        "state": 'It is "settled", or else says why not, as in "relaxing" or "too noisy".',
        "u_E_mV": "The standard uncertainty of `E_mV` as an equilibrium value, in mV. It allows "
        "for what is left of the relaxation.",
    },
)
LOGGED_STEP = Shape("Step of a log", [equilibrium.Step], extends=VERDICT)
TRACE = Shape(
    "Trace",
    [analysis.Settling],
    {
        "file": like(Account, "file"),
        "columns": 'The name of the column that was taken for the "time", for the "potential", '
        "and so on.",
        "units": like(Account, "units"),
        "passed_over": like(Account, "passed_over"),
        "table": "Which of its file's tables it is from, counted from 1.",
        "at_s": like(equilibrium.Step, "at_s"),
    },
    holds={"steps": LOGGED_STEP},
    by_name=_plain("columns", "units"),
    extends=VERDICT,
)
LOG = Shape(
    "Log",
    meanings={
        "traces": "Every trace in the file.",
        "warnings": "The warnings of all those traces.",
    },
    holds={"traces": TRACE},
    extends=TRACE,
    about="Each file has one on a line of its own, for which its first trace stands.",
)

# Benches and plans

INSTRUMENT = Shape(
    "Instrument",
    meanings={
        "driver": "The name of its driver, as the bench file has it.",
        "identity": "What the instrument calls itself.",
        "commands": "For a meter that speaks SCPI, the commands with which it was set up.",
        "channels": "For a Keithley meter, the scanner's channels that are read, if any are.",
        "unit": "For a Julabo bath, whether its unit is known to be °C or only taken to be.",
        "rate_mL_per_min": "For a doser, the rate at which it delivers, in mL/min.",
        "serial": "For a Titronic burette, its serial number.",
        "cylinder_mL": "For a Titronic burette, the volume of its cylinder in mL.",
    },
    about="After `driver` and `identity` come the settings that its driver reports, which differ "
    "from driver to driver. These are those of the simulated bench.",
)
_PROBLEM = "What is wrong, and the cure. It is there only if something is."
EXAMINED = Shape(
    "Examined instrument",
    meanings={
        "role": 'Its role on the bench, such as "voltmeter" or "doser 2".',
        "ok": "Whether it answered as it should. A role that is played by hand is always ok.",
        "E_mV": "For a meter, the last of ten readings, in mV.",
        "raw": "For a meter, the line from which that reading was taken, or null.",
        "noise_mV": "For a meter, the standard deviation of one reading in mV, from the "
        "differences between successive ones.",
        "temperature_C": "For a bath, its temperature in °C, or null while it is on standby.",
        "counter_mL": "For a doser, the volume on its own counter, in mL.",
        "weight_g": "For a balance, the weight that it shows, in g.",
    },
    extends=INSTRUMENT,
    about="One that fails, is noisy or warns of something also has `problem`, as a trial notice "
    "has.",
)
NOTICE = Shape(
    "Trial notice",
    meanings={
        "role": 'It is always "notify".',
        "program": "The program that the bench file names for sending notices.",
        "ok": "Whether that program ended in time and without an error.",
        "problem": _PROBLEM,
    },
)
DIAGNOSIS = Shape(
    "Diagnosis",
    meanings={
        "ports": "The serial ports and VISA resources that were found.",
        "instruments": "A report for each role in the bench file. It is empty without `--bench`.",
        "notice": "How a trial notice went, or null if the bench file has no `[notify]`.",
        "warnings": "The `problem` of each report that has one.",
    },
    holds={"instruments": EXAMINED, "notice": NOTICE},
)
EXPECTED = Shape(
    "Expected uncertainties",
    [Foreseen],
    by_name=_plain("limited_by"),
    about="Each is the largest of its kind, or null if the run will not give that kind.",
)
MADE = Shape("Stock that stands ready", [Made], by_name=_plain("u_molality", "weighed_g"))
RECIPE = Shape(
    "Recipe",
    [Recipe],
    holds={"made": MADE},
    by_name=_plain("molality", "weigh_g", "solvents_g", "nominal"),
)
RESERVOIR = Shape("Reservoir", [Reservoir])
PLANNED_STEP = Shape(
    "Step of a plan",
    [Appointment],
    {"clock": 'When it begins, as in "Tue 14:00". It is null unless hours or a start are known.'},
)
PRECEDENT = Shape("Earlier run", [Precedent], {"source": "The name of that run."})
PLAN = Shape(
    "Plan",
    [runs.Preview],
    {
        "points": "How many points it measures.",
        "visits": "How often the operator must come.",
        "visit_steps": "The number of the first step of each visit, from 1.",
        "waste_mL": like(Waste, "total_mL"),
        "waste_bottle_mL": like(Waste, "bottle_mL"),
        "waits_from": "The earlier run whose waits are expected, or null if there is none.",
    },
    holds={
        "expected": EXPECTED,
        "stocks": RECIPE,
        "reservoirs": RESERVOIR,
        "steps": PLANNED_STEP,
        "waits_from": PRECEDENT,
    },
)

# Runs

PROVENANCE = Shape(
    "Provenance",
    meanings={
        "started_utc": "When the run began, in UTC and in the form of ISO 8601.",
        "protocol": "The text of the run's protocol.",
        "instruments": "By role, each instrument as it was when the run first connected.",
        "extensions": "The text of the series that each extension added.",
        "versions": like(Header, "versions"),
        "file": "The name of the table's file.",
        "citation": "Where the table was published.",
        "calibration": "The id of the entry whose slope the table has taken, if it has.",
        "replaces": "The id of the entry that the table has replaced, if it has.",
    },
    by_name={"instruments": INSTRUMENT, "versions": None},
    about="A run has the first five keys. A table in the library has the others.",
)
_WHEN = "When it was made, in seconds of bench time."
NOTE = Shape("Note", [events.Noted], {"time_s": _WHEN})
CHANGE_OF_PLAN = Shape(
    "Change of a run",
    meanings={"time_s": _WHEN, "reason": "Why it was made.", "text": "The change in words."},
)
INTERRUPTION = Shape(
    "Interruption",
    [Interruption],
    {"text": "The interruption in words."},
)
RESULTS = Shape(
    "Results",
    [runs.RunResult],
    {
        "status": 'It is "stopped" for a run that has steps left, and otherwise "complete".',
        "calibration": "The first of `calibrations`, or null if there is none.",
        "read": _READ,
    },
    holds={
        "provenance": PROVENANCE,
        "points": POINT,
        "calibration": CALIBRATION,
        "calibrations": CALIBRATION,
        "harned": TITRATION,
        "selectivities": SELECTIVITY,
        "fits": CONDITION,
        "checks": CHECK,
        "read": ACCOUNT,
        "notes": NOTE,
        "changes": CHANGE_OF_PLAN,
        "interruptions": INTERRUPTION,
    },
    about="What only a run has is null or empty, unless the source is a single run's folder.",
)
PROMPT = Shape(
    "Prompt",
    [Prompt],
    {
        "id": "A name for this one prompt, which `tell --prompt` takes.",
        "since": "The moment since which it has stood, in Unix time.",
        "solvent": "The stock's solvent. It is empty for a job without a stock.",
    },
    holds={"solvent": SOLVENT},
    by_name=_plain("molality", "choices"),
)
STATUS = Shape(
    "Status",
    [runs.RunStatus],
    {
        "time_s": "The seconds of bench time since the run began.",
        "prompt": "What the operator is asked, or null if nothing is.",
        "ends_utc": like(runs.RunStatus, "ends"),
    },
    holds={"prompt": PROMPT},
    about="Spans of time are in seconds of bench time, and moments are in Unix time. With "
    "`--follow`, each new status is printed on a line of its own.",
)
LIVE_RUNS = Shape(
    "Live runs",
    meanings={
        "runs": "Each run that you have going on this computer.",
        "warnings": _NO_WARNINGS,
    },
    holds={"runs": STATUS},
)
REPLY = Shape(
    "Reply to an order",
    meanings={
        "text": "What was done, in words.",
        "warnings": "A sentence for each thing to know about what was done.",
    },
)
FILE = Shape(
    "Written file",
    meanings={
        "file": "The path of the file that was written.",
        "warnings": "A sentence for each thing that a user of the file should know.",
    },
)

# The library

ENTRY = Shape(
    "Entry",
    meanings={
        "id": "The id of the run or the table.",
        "title": "A run's title, or a table's citation.",
        "salt": "The salt that the electrodes sense.",
        "simulated": "Whether it comes from the simulator.",
        "slope_mV": "The slope of a run's first calibration, or that which a table was given, in "
        "mV per unit of ln a. It is null if there is none.",
        "provenance": "Where it came from.",
        "withdrawn": "The reason why it is withdrawn, or null if it is not.",
    },
    holds={"provenance": PROVENANCE},
)
LISTED_ENTRY = Shape(
    "Listed entry",
    meanings={
        "points": "How many points it has.",
        "systems": "Each set of solutes among those points, with spaces between the solutes.",
        "solvents": "The name of each solvent among them.",
        "temperature_C": "Their lowest and highest temperature in °C, or null without points.",
        "ionic_strength": "Their lowest and highest ionic strength in mol/kg, or null.",
    },
    extends=ENTRY,
    about="They are of those points that match `--salt`, `--solvent` and `--temperature`.",
)
PARAMETER_SET = Shape(
    "Parameter set",
    meanings={
        "name": "The name under which it was stored.",
        "version": "Its number among the sets of that name, from 1.",
        "model": "The name of the model that it is for.",
        "parameters": "Those that were fitted, and any that were held at other than their "
        "published values.",
        "points": "A pair for each point that was fitted: the id of its entry, and its number.",
    },
    holds={"parameters": PARAMETER},
)
CONTENTS = Shape(
    "Contents of the library",
    meanings={
        "runs": "The runs and tables that match, without those that are withdrawn.",
        "parameter_sets": "Every version of every parameter set.",
        "warnings": _NO_WARNINGS,
    },
    holds={"runs": LISTED_ENTRY, "parameter_sets": PARAMETER_SET},
)
STORED_POINT = Shape(
    "Stored point",
    meanings={
        "run_id": "The id of its entry.",
        "number": "Its number in that entry, from 1.",
        "salt": "The salt that the electrodes sense.",
        "slope_mV": "The slope of its run's first calibration at its temperature, or that which "
        "its table was given, in mV per unit of ln a. It is null if there is none.",
    },
    extends=POINT,
)
POINTS = Shape(
    "Points of the library",
    meanings={"points": "The points that match.", "warnings": _NO_WARNINGS},
    holds={"points": STORED_POINT},
)
SYNCED = Shape(
    "Synced run",
    meanings={
        "id": like(runs.RunResult, "id"),
        "points": "How many points of it the library now has.",
        "warnings": _NO_WARNINGS,
    },
    about="Each folder has one on a line of its own.",
)
ADDED_TABLE = Shape("Added table", [Added])
ADDITION = Shape(
    "Added tables",
    meanings={
        "id": "The id of the first table's entry.",
        "added": "What became of each table.",
        "read": "What was taken from each table.",
        "warnings": "A sentence for each doubt about a table or its slope.",
    },
    holds={"added": ADDED_TABLE, "read": ACCOUNT},
)
CHANGED = Shape(
    "Changed entries",
    meanings={
        "id": "The id of the entry that was changed or, after `replace`, of the new one.",
        "changed": "That id, and then those of the tables whose slope has changed with it.",
        "warnings": "A sentence that names whatever still rests on the entry as it was.",
    },
)
FORMER_ENTRY = Shape(
    "Former entry",
    meanings={"points": "Its points. A change that only withdraws it or takes it in has none."},
    holds={"points": POINT},
    extends=ENTRY,
)
CHANGE_OF_ENTRY = Shape(
    "Change of an entry",
    [Change],
    {
        "number": "Its number among all the library's changes, which rises with time.",
        "run_id": "The id of the entry.",
        "utc": "When it was made, in UTC and in the form of ISO 8601.",
        "change": like(Change, "what"),
        "before": "The entry as it was before.",
    },
    holds={"before": FORMER_ENTRY},
)
HISTORY = Shape(
    "History",
    meanings={"history": "The changes, the oldest first.", "warnings": _NO_WARNINGS},
    holds={"history": CHANGE_OF_ENTRY},
)

BY_COMMAND = {
    "plan": PLAN,
    "run": RESULTS,
    "run --detach": STATUS,
    "resume": RESULTS,
    "resume --detach": STATUS,
    "status": LIVE_RUNS,
    "status DIR": STATUS,
    "tell": REPLY,
    "analyse": RESULTS,
    "report": FILE,
    "export": FILE,
    "doctor": DIAGNOSIS,
    "settle": LOG,
    "gamma": ACTIVITIES,
    "calibrate": CALIBRATION,
    "harned": TITRATION,
    "selectivity": SELECTIVITY,
    "fit": STUDY,
    "fit --model all": FIT,
    "table": PAPER_TABLES,
    "table --out": FILE,
    "library list": CONTENTS,
    "library show": POINTS,
    "library add": ADDITION,
    "library correct": CHANGED,
    "library replace": CHANGED,
    "library withdraw": CHANGED,
    "library history": HISTORY,
    "library sync": SYNCED,
    "library export": FILE,
    "library fit": STUDY,
    "library fit --model all": FIT,
    "library plot": FILE,
}
"""What each form of a command prints."""
