"""Whether a titration that has just ended passes its checks."""

from labemf import analysis
from labemf.acquisition import Journal
from labemf.analysis.checks import failures, of_titration
from labemf.runs.journal_readings import JournalReadings


def failure_of_titration(journal: Journal, group: int) -> str | None:
    """Return the words for the checks that a titration fails, or None if it passes.

    It goes by the same analysis as the run's results.
    """
    readings = JournalReadings(journal).catch_up()
    bearing_on_it = [one for one in readings if one.group == group or one.series != "titration"]
    for line in analysis.analyse(bearing_on_it).harned:
        if failed := failures(of_titration(line.points, line.second_salt, line.ionic_strength)):
            return " ".join(failed)
    return None
