"""What a person can tell a run, and how that becomes an order."""

from dataclasses import replace
from pathlib import Path

from labemf.errors import InputError, suggestion
from labemf.files.text import read_text
from labemf.live.orders import Order
from labemf.live.states import RunStatus

WORDS = {
    "pause": "Add nothing and accept nothing, but go on sampling.",
    "continue": "End a pause.",
    "accept": "Take the point in hand as it is, marked as forced.",
    "longer": "Hold the point in hand back for 10 min more.",
    "again": "Start its wait afresh, or measure the last point again.",
    "skip": "Leave out the next point or, with the value 'series', the rest of its series.",
    "redo": "Make the half-curve in hand again, or the one that holds the point of that number.",
    "extend": "Add the series of a protocol file to the end of the run.",
    "set": "Change a setting, as in drift_mV_per_min=0.02.",
    "note": "Put a text into the journal.",
    "answer": "Confirm the prompt that stands, or give its value.",
    "stop": "Stop the doser and the run, which can be resumed.",
}
OF_A_STEP = ("accept", "longer", "again", "skip", "redo")
"""These are refused once the step or the plan has changed."""

_NEEDS_A_VALUE = {"extend": "a protocol's file", "set": "KEY=VALUE", "note": "its text"}
_MAY_HAVE_A_VALUE = ("skip", "redo", "answer")
_NO_REASON = "no reason was given"


def order_from(word: str, value: str = "", reason: str = "", sure: bool = False) -> Order:
    """Make an order of what was typed, or refuse one that no run could take."""
    if word not in WORDS:
        raise InputError(f"{word!r} is no order. {suggestion(word, WORDS)}")
    if word in _NEEDS_A_VALUE and not value.strip():
        raise InputError(f"The order {word} needs {_NEEDS_A_VALUE[word]} after it.")
    if value and word not in (*_NEEDS_A_VALUE, *_MAY_HAVE_A_VALUE):
        raise InputError(f"The order {word} takes no value. Leave out {value!r}.")
    if word == "extend":
        value = read_text(Path(value))
    return Order(word, _whole(value), _whole(reason.strip()) or _NO_REASON, sure=sure)


def addressed(order: Order, seen: RunStatus, decided: float | None = None) -> Order:
    """Return the order, bound to the process, the step and the prompt of that status.

    `decided` is the Unix time at which the sender made up their mind. A step or a prompt that has
    come up since cannot be the one that they meant.
    """
    prompt = seen.prompt or {}
    if decided is not None and order.word == "answer" and prompt.get("since", 0) > decided:
        raise InputError(f"{seen.folder}: a new prompt has only just come up. Read it first.")
    if decided is not None and order.word in OF_A_STEP and seen.turn_since > decided:
        raise InputError(f"{seen.folder}: the step has only just changed. Look at it first.")
    return replace(order, process=seen.process, turn=seen.turn, prompt=prompt.get("id", ""))


def _whole(text: str) -> str:
    """Without the stray bytes that a terminal of another encoding may pass on."""
    return text.encode(errors="replace").decode()
