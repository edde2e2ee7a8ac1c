"""Results while a run goes on, and what each new point is compared with."""

from contextlib import closing
from dataclasses import replace

import pytest

from cases import rehearsed
from labemf import analysis, runs
from labemf.acquisition import carry_out, events
from labemf.analysis.live import LiveResults
from labemf.library import Library
from labemf.report import charts
from published import DATA
from rehearsing import SHORT, once, rehearsal


@pytest.mark.parametrize("name", ["two-strengths", "ethanol"])
def test_point_by_point_gives_the_numbers_of_the_whole(name):
    whole, live = runs.analyse(rehearsed(name)), LiveResults()
    for reading in whole.readings:
        so_far, changed = live.add([reading])
        assert {point.reading.group for point in changed} == {reading.group}
    assert (so_far.points, so_far.checks) == (whole.points, whole.checks)


def test_a_point_that_is_measured_again_replaces_the_old_one():
    first, live = runs.readings(rehearsed("two-strengths"))[0], LiveResults()
    live.add([first])
    assert [reading.E_mV for reading in live.add([replace(first, E_mV=1)])[0].readings] == [1]


def followed(library):
    told, shown = [], []
    streamer = runs.Streamer(
        rehearsed("two-strengths"), library, told.append, lambda *both: shown.append(both)
    )
    with closing(streamer):
        streamer.refresh()
    return [text for text in told if " lies " in text], *shown[-1]


def test_a_first_run_is_compared_with_published_parameters_and_not_with_itself(tmp_path):
    library = Library(str(tmp_path / "library.sqlite"))
    runs.sync(rehearsed("two-strengths"), library)
    told, _, fitted = followed(library)
    assert fitted is None and len(told) == 10
    assert all(text.endswith("off the published parameters.") for text in told)


def test_points_of_several_series_that_come_at_once_are_all_compared(tmp_path):
    told, library = [], Library(str(tmp_path / "library.sqlite"))
    with (
        rehearsal(tmp_path, SHORT.replace("strength = 1.0", "strength = [1, 2]")) as (run, _),
        closing(runs.Streamer(tmp_path / "run", library, told.append)) as streamer,
    ):
        run.listeners.append(once(events.Point, streamer.refresh))
        carry_out(run)
        streamer.refresh()
    measured = [
        point.reading
        for point in runs.analyse(tmp_path / "run").points
        if point.ln_gamma is not None and not point.assumed
    ]
    assert len({reading.group for reading in measured}) == 2
    assert [int(text.split()[1]) for text in told if " lies " in text] == [
        reading.number for reading in measured
    ]


def test_the_librarys_fit_is_of_other_runs_and_is_drawn_on_their_system_alone(tmp_path):
    library = Library(str(tmp_path / "library.sqlite"))
    for strength in (1, 6):
        library.add(analysis.read_readings(DATA / f"NaCl-NaNO3_I{strength}.csv"), "Haghtalab 1990")
    told, result, fitted = followed(library)
    assert told[-1].endswith("off the library's fit to other runs (43 points).")

    def drawn(harned):
        return charts.of_harned(harned, result.model, fitted).lines[-1].name

    other_salts = runs.analyse(rehearsed("neutral")).harned[0]
    assert drawn(result.harned[0]) == "library's fit"
    assert drawn(replace(result.harned[0], temperature_C=35)) == "Pitzer model"
    assert drawn(other_salts) == "Harned's rule"  # neither model knows what its glycine does
