"""Results as files for other programs."""

from pathlib import Path

from labemf.analysis import Results
from labemf.errors import InputError, suggestion
from labemf.files.text import write_bytes
from labemf.report.phreeqc import as_phreeqc
from labemf.report.spreadsheets import as_csv, as_xlsx
from labemf.report.thermoml import as_thermoml

FORMATS = {
    "csv": "points.csv",
    "xlsx": "results.xlsx",
    "phreeqc": "pitzer.phr",
    "thermoml": "thermoml.xml",
}


def file_name(form: str) -> str:
    """Return the usual name of an export in that format. Raises InputError for an unknown one."""
    if form not in FORMATS:
        raise InputError(f"--format: {form!r} is not known. {suggestion(form, FORMATS)}")
    return FORMATS[form]


def write_export(results: Results, form: str, path: Path) -> list[str]:
    """Write results as csv, xlsx, phreeqc or thermoml. Return what the file's user should know."""
    file_name(form)
    if path.name.startswith("journal.sqlite"):
        raise InputError(f"{path}: is a run's journal. Choose another name.")
    warnings: list[str] = []
    if form == "phreeqc":
        content, warnings = as_phreeqc(results)
    elif form == "thermoml":
        content, warnings = as_thermoml(results.as_json())
    else:
        keys = results.as_json()
        content = as_xlsx(keys) if form == "xlsx" else as_csv(keys["points"])
    write_bytes(path, content)
    return list(dict.fromkeys(warnings + results.warnings))
