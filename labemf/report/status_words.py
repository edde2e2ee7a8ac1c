"""How a run stands, in words, for the terminal and for the status page."""

from datetime import datetime

from labemf.live.states import RunStatus
from labemf.report.words import duration

_SILENT_S = 60.0
HEADLINES = {
    "running": "Running",
    "waiting": "Waiting for you",
    "paused": "Paused",
    "stopped": "Stopped",
    "crashed": "Crashed: its process has gone",
    "complete": "Complete",
}


def facts(status: RunStatus) -> dict[str, str]:
    """Return what is known of the run, by label. Times of day are by this computer's clock."""
    found = {"Step": f"{status.step}: {status.text}"} if status.text else {}
    if status.paused and status.prompt:
        found["Paused"] = "Somebody has paused the run. Ask before you do what the prompt says."
    found["Points"] = f"{status.points_done} of {status.points}"
    if status.is_live and status.E_mV is not None:
        found["Potential"] = f"{status.E_mV:.3f} mV"
    if status.is_live and status.drift_mV_per_min is not None:
        found["Drift"] = f"{status.drift_mV_per_min:+.4f} mV/min"
    if status.is_live and status.temperature_C is not None:
        found["Temperature"] = f"{status.temperature_C:.2f} °C"
    if status.verdict:
        found["Equilibrium"] = status.verdict
    if (ends := status.ends) and status.time_left_s is not None:
        found["You are needed"] = visit(status)
        found["Ends"] = f"in about {duration(status.time_left_s)}, {ends.astimezone():%a %H:%M}"
    return found


def lines(status: RunStatus) -> list[str]:
    """Return the headline and the facts as lines of plain text."""
    title = f"{status.title or status.folder}{' (simulated)' if status.simulated else ''}"
    found = [f"{title}: {HEADLINES[status.state].lower()}"]
    if status.stop_reason:
        found.append(f"  {status.stop_reason}")
    if status.is_live and status.age_s > _SILENT_S:
        found.append(f"  It has said nothing for {duration(status.age_s)}, and may be frozen.")
    return found + [f"  {label:15} {value}" for label, value in facts(status).items()]


def how_to_answer(status: RunStatus) -> str:
    """Say how to answer the waiting prompt with `labemf tell`."""
    prompt, command = status.prompt or {}, f'labemf tell "{status.folder}" answer'
    if prompt["choices"]:
        listed = prompt["question"].rpartition("\n")[0]
        return f"{listed}\nTo choose: {command} NUMBER"
    if prompt["must_type"]:
        return f"Then give the real value in {prompt['unit']}: {command} VALUE"
    if prompt["unit"] and not prompt["confirm_only"]:
        return f"When that is done: {command} [the real value in {prompt['unit']}]"
    return f"When that is done: {command}"


def visit(status: RunStatus) -> str:
    """Say when the operator is next needed."""
    if status.prompt:
        return "now"
    if status.next_visit_s is None:
        return "not before the end"
    at = datetime.fromtimestamp(status.written + status.next_visit_s / (status.speed or 1))
    return f"in about {duration(status.next_visit_s)}, {at:%a %H:%M}"
