"""Orders that are typed at a terminal which shows a run. Each is a line, so no stray key acts."""

from pathlib import Path

from labemf.cli import client
from labemf.errors import InputError, RunStopped
from labemf.live import telling
from labemf.live.states import RunStatus

HINT = "Type ? and Enter for the orders."
_KEYS = {"p": "pause", "c": "continue", "a": "accept", "l": "longer", "m": "again", "s": "skip"}
_REASON = " because "


def is_order(line: str) -> bool:
    """Tell whether a typed line is meant as an order, rather than as the answer to a prompt."""
    word = line.partition(" ")[0].lower()
    return word in ("?", *_KEYS, *telling.WORDS)


def carry_out(line: str, folder: Path, seen: RunStatus | None = None) -> str:
    """Give a typed order. Return what was done, why it was not, or the list of orders."""
    word, _, value = line.partition(" ")
    word = _KEYS.get(word.lower(), word.lower())
    if word not in telling.WORDS:
        return _listed() if word == "?" else f"{line!r} is no order. {HINT}"
    reason = ""
    if word != "note":
        value, _, reason = f" {value}".partition(_REASON)
    try:
        order = telling.order_from(word, value.strip(), reason)
        return client.give(order, seen or client.status_of(folder)).text
    except (InputError, RunStopped) as error:
        return str(error)


def _listed() -> str:
    keys = {word: f"{key} or " for key, word in _KEYS.items()}
    rows = [f"  {keys.get(word, '') + word:>13}  {does}" for word, does in telling.WORDS.items()]
    reason = "To give a reason, end the line as in: skip because the stock has run out"
    return "\n".join(["Type one of these, and Enter:", *rows, reason])
