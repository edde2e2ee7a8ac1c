"""The cell is the witness: its potential must bear out what the journal says is in it."""

import math

from labemf.acquisition import events, replanning
from labemf.acquisition.attending import ask, choose
from labemf.acquisition.corrections import amount_at, prompt_for
from labemf.acquisition.liquids import note_counters
from labemf.acquisition.recovery import patiently
from labemf.acquisition.remarks import of_doubt
from labemf.acquisition.repeating import repeat_unasked
from labemf.acquisition.run import Expectation, Run
from labemf.acquisition.sampling import samples
from labemf.equilibrium.heading import Heading

_NEXT_TO_NOTHING = 0.15  # of the expected step; with less, the addition seems not to have gone in
_NARROW_MISS = 8.0  # standard uncertainties; a smaller miss may be the sum of many small errors
_FAR_BETTER = 2.0  # times smaller a miss, for swapped leads to be the likelier reading
# After a resume, the potential must be as expected for the shorter of these two.
_STEADY_S, _STEADY_READINGS = 10.0, 5
_REASON = "the potential was not as expected"
_CHOICES = {
    "again": "The reading was at fault, and I have put that right. Take it again.",
    "amount": "Another amount went in, and I know how much.",
    "refill": "Another liquid went in, or the cell was not emptied. Make this filling again.",
    "as planned": "I have checked, and all is as planned. Go on, and mark the point.",
}


def look_at_cell(run: Run) -> None:
    """Check the cell's potential against the journal, before a resumed run adds anything.

    A cell that is as it should be takes only a few readings.
    """
    voltmeter = run.bench.voltmeter
    if voltmeter and not run.progress.vouched and (expected := run.expect(run.time_s)):
        resolution_mV = patiently(run, voltmeter, lambda meter: meter.resolution_mV)
        heading = Heading(expected.potentials, expected.last_mV, resolution_mV)
        there_since_s, steady_s = math.inf, min(_STEADY_S, _STEADY_READINGS * run.rule.interval_s)
        until_s = run.time_s + 60 * run.rule.max_wait_min
        for sample in samples(run, voltmeter):
            run.show(sample.cell_C)
            heading.add(sample.time_s, sample.E_mV, off_C(run, sample))
            is_there = heading.is_there(sample.E_mV, resolution_mV)
            there_since_s = min(there_since_s, sample.time_s) if is_there else math.inf
            out_of_time = sample.time_s > until_s and heading.can_get_there()
            if out_of_time or sample.time_s - there_since_s >= steady_s:
                break
            if heading.astray:
                inquire(run, expected, sample.E_mV)
                return
    run.cell_unseen = False


def off_C(run: Run, sample: events.Sample) -> float:
    """How far the cell is from its temperature, as far as that is known."""
    aim_C = run.progress.bath_C
    return 0.0 if sample.cell_C is None or aim_C is None else sample.cell_C - aim_C


def inquire(run: Run, expected: Expectation, E_mV: float) -> None:
    """Ask what really went in, and put the journal or the plan right. The step then starts over."""
    miss, nearest = expected.potentials[0].surprise(E_mV)
    if len(expected.potentials) > 1:  # the second is for leads that are swapped
        miss_if_swapped, if_swapped = expected.potentials[1].surprise(E_mV)
        if miss_if_swapped < miss / _FAR_BETTER:
            miss, nearest = miss_if_swapped, if_swapped
    doubt = events.Doubted(
        run.time_s,
        run.progress.step,
        E_mV=E_mV,
        expected_mV=nearest.E_mV,
        u_mV=nearest.u_mV,
        last_mV=expected.last_mV,
        suspects=_suspects(run, expected, miss),
    )
    run.emit(doubt)
    from_step = min([run.progress.step, *doubt.suspects])
    unasked = replanning.redo_filling(run.progress, run.time_s, from_step, _REASON, primes=False)
    if repeat_unasked(run, unasked):
        return
    steps = list(dict.fromkeys(pour.step for pour in run.progress.pours_since_last_point()))
    choices = {key: words for key, words in _CHOICES.items() if steps or key != "amount"}
    cure = "Resume at a terminal to say what really went in"
    cure += f", or use labemf correct --step {steps[-1] + 1} --amount." if steps else "."
    match choose(run, f"{of_doubt(doubt)} {_likely_causes(run, doubt)}", choices, cure):
        case "amount":
            for step in steps:
                _ask_for_amount(run, step)
        case "refill":
            run.emit(replanning.redo_filling(run.progress, run.time_s, from_step, _REASON))
        case "as planned":
            run.record(events.Vouched)
    note_counters(run)


def _suspects(run: Run, expected: Expectation, miss: float) -> tuple[int, ...]:
    """A narrow miss may have crept up over the whole filling. A wide one is the last step's.

    What a failing drain has left shows only as the additions go on, so it may be either.
    """
    suspects, filling = set(expected.suspects), run.progress.fillings[-1]
    if miss < _NARROW_MISS or filling.by_drain:
        suspects |= {step for step, one in run.progress.measured.items() if one.filling is filling}
    return tuple(sorted(suspects))


def _likely_causes(run: Run, doubt: events.Doubted) -> str:
    new, filling = run.progress.pours_since_last_point(), run.progress.fillings[-1]
    seen_mV, expected_mV = doubt.E_mV - doubt.last_mV, doubt.expected_mV - doubt.last_mV
    if not new:
        causes = "more has gone in than this copy of the journal knows, or the cell was disturbed"
    elif filling.by_drain:
        causes = "an empty reservoir, a bubble, a drain that left too much, or the wrong stock"
    elif new[0] is filling.pours[0]:
        causes = "the cell was not emptied, or the wrong stock went in, or a bubble in the burette"
    elif new[-1].by == "operator" or new[-1].stock.is_solid:
        causes = "a mistyped or misweighed amount, the wrong substance, or an addition not made"
    elif abs(seen_mV) < _NEXT_TO_NOTHING * abs(expected_mV):
        causes = "no response to the addition, as from a bubble, an empty bottle or a stray tip"
    elif seen_mV * expected_mV < 0:
        causes = "the wrong stock went in, or two burettes have swapped ports"
    else:
        causes = "a bubble, a mistyped amount, the wrong stock, or burettes with swapped ports"
    earlier = " The error may also be in an earlier solution." if doubt.suspects else ""
    return f"Likely causes: {causes}. A faulty electrode, lead or stirrer can do it too.{earlier}"


def _ask_for_amount(run: Run, step: int) -> None:
    old, unit = amount_at(run.progress, step)
    stock = run.progress.pours_at(step)[0].stock
    text = (
        f"The journal has {old:g} {unit} of {stock.name} at step {step + 1}. What really went in?"
    )
    prompt = prompt_for(run.progress, step, text, old)
    new = ask(run, prompt)
    if new is not None and new != old:
        run.emit(events.Corrected(run.time_s, step, old, new, _REASON, unit))
