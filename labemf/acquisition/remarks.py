"""The words for those records that the operator should hear of."""

from labemf.acquisition import events

BLOCKED = (
    "The drain has run, but the electrodes are still in a liquid, so nothing more is added. "
    "The drain may be blocked, its tube out of the cell, or the waste bottle full."
)
_ABANDONED = {
    "amount": "it is not known how much a doser delivered",
    "counter": "a doser's counter is not as the journal has it",
    "more liquid": "it held more liquid than the journal has",
    "still bare": "the electrodes were not covered",
    "blocked": "the drain had been blocked",
}
_HINDRANCES = {
    "noise": "The potential is too noisy to show whether it meets the drift limit. "
    "Check the shielding, the earthing and the stirrer.",
    "resolution": "The meter's steps are too coarse to show whether the drift limit is met.",
    "drift": "The potential drifts steadily, by more than the limit. "
    "The electrodes may need longer conditioning.",
}


def warning_in(event: events.Event) -> str | None:
    """What a screen and the results should warn of, if the event holds anything."""
    match event:
        case events.Warned() | events.Fault():
            return event.text
        case events.Doubted():
            return f"Step {event.step + 1}: {of_doubt(event)}"
        case events.Vouched():
            return (
                f"Step {event.step + 1}: the operator found the cell to be as planned. "
                "The rest of that filling rests on this."
            )
        case events.Blocked():
            return f"Step {event.step + 1}: {BLOCKED}"
        case events.Abandoned(cause=cause):
            return f"Step {event.step + 1}: the cell is filled afresh, since {_ABANDONED[cause]}."
        case events.Stood():
            return (
                f"The cell waited {event.seconds / 3600:.1f} h for the operator at step "
                f"{event.step + 1}. {of_standing(event)}"
            )
        case events.Hindered():
            return of_hindrance(event)
        case events.Surplus(stock=stock, volume_mL=volume_mL):
            found = f"{volume_mL:g} mL of {stock.name} had gone in without the journal's knowing."
            return f"{found} That is now step {event.step + 1}."
        case events.Repeated(point=point, E_mV=E_mV):
            return f"Point {point} was measured again. It had been {E_mV:.3f} mV."
        case events.Corrected(old=old, new=new, unit=unit):
            change = f"from {old:g} to {new:g} {unit}"
            return f"Step {event.step + 1} was corrected {change}: {event.reason}"
        case events.Adjusted(key=key, old=old, new=new):
            return f"At step {event.step + 1}, {key} went from {old:g} to {new:g}: {event.reason}"
        case events.Replanned():
            return f"At step {event.step + 1}, {_of_change(event)}: {event.reason}"
    return None


def of_doubt(doubt: events.Doubted) -> str:
    """The step that was seen, beside the one that was expected."""
    return (
        f"The potential has moved by {doubt.E_mV - doubt.last_mV:+.2f} mV since the last point, "
        f"where {doubt.expected_mV - doubt.last_mV:+.2f} ± {doubt.u_mV:.2f} mV was expected."
    )


def of_standing(stood: events.Stood) -> str:
    """What a long wait did to the cell, and whether that bears on any result."""
    moved = "Its potential was not followed meanwhile."
    if stood.moved_mV is not None:
        moved = f"Its potential moved by {stood.moved_mV:+.2f} mV."
    share = stood.evaporated_g / stood.solvent_g
    evaporated = (
        f"The error budget takes {stood.evaporated_g:.1f} g, or {100 * share:.1f} % of its "
        "solvent, to have evaporated."
    )
    bearing = "The points before and after do not count on the same E0."
    if stood.parts:
        bearing = (
            "The points before and after count on the same E0, so their uncertainties allow for "
            "its drift in that time."
        )
    return f"{moved} {evaporated} {bearing}"


def of_hindrance(hindered: events.Hindered) -> str:
    """What keeps the points from settling, and what would let them."""
    if hindered.cause == "probe":
        return (
            f"The probe reads {hindered.off_C:+.2f} °C from the bath, so no point can settle. "
            f"If the probe is off, set probe_offset_C = {hindered.off_C:.2f} for it."
        )
    if hindered.cause == "temperature":
        return (
            f"The temperature stays {hindered.off_C:+.2f} °C from the protocol's, so no point can "
            "settle. Check the bath."
        )
    if hindered.limit_mV_per_min is None:
        return f"{_HINDRANCES[hindered.cause]} No useful limit would be met."
    limit = f"It could meet drift_mV_per_min = {hindered.limit_mV_per_min:g}."
    return f"{_HINDRANCES[hindered.cause]} {limit}"


def _of_change(change: events.Replanned) -> str:
    points = sum(step.do == "measure" for step in change.steps)
    if change.change == "skip":
        steps = f"steps {change.first + 1} to {change.first + change.dropped} were"
        return f"{steps if change.dropped > 1 else f'step {change.first + 1} was'} skipped"
    if change.change == "redo" and not change.superseded:
        return "the filling was made again"
    if change.change == "redo":
        return f"{len(change.superseded)} points were set aside, to be measured again"
    return f"the plan was extended by {points} points"
