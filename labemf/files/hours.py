"""The hours that an operator keeps. A time is in seconds from a Monday's 00:00, by the clock."""

import re
from dataclasses import dataclass
from datetime import datetime

from labemf.errors import InputError

DAY_S = 86400.0
WEEK_S = 7 * DAY_S

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DAY = "(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
_TIME = r"(?:(?:[01]?\d|2[0-3]):[0-5]\d|24:00)"
_SOME_DAYS, _SPAN = f"{_DAY}(?:-{_DAY})?", f"{_TIME}-{_TIME}"
_SHIFT = re.compile(rf"(?:({_SOME_DAYS}(?:,{_SOME_DAYS})*) )?({_SPAN}(?:,{_SPAN})*)", re.ASCII)
_MOMENT = re.compile(rf"(?:({_DAY}) )?({_TIME})", re.ASCII)


@dataclass(frozen=True)
class Hours:
    """An operator's weekly hours. Each of the `spans` has its first and last second, in order."""

    text: str
    spans: tuple[tuple[float, float], ...]

    @classmethod
    def typed(cls, text: str) -> "Hours":
        """Read hours such as "Mon-Fri 09:00-12:00,13:00-17:00; Sat 10:00-11:00".

        Hours without days hold for every day.
        """
        spans = []
        for shift in text.split(";"):
            if not (found := _SHIFT.fullmatch(_tidied(shift))):
                raise InputError(
                    f'{text!r} cannot be read as hours. Write them as in "Mon-Fri 09:00-17:00".'
                )
            for span in found[2].split(","):
                first_s, last_s = map(_of_day_s, span.split("-"))
                if first_s == last_s:
                    raise InputError(f"{span} holds no time. A whole day is 00:00-24:00.")
                if last_s < first_s:  # a night shift
                    last_s += DAY_S
                spans += [(n * DAY_S + first_s, n * DAY_S + last_s) for n in _days(found[1])]
        return cls(" ".join(text.split()), tuple(sorted(spans)))

    @property
    def first_s(self) -> float:
        """When the operator first comes in a week."""
        return self.spans[0][0]

    def wait_s(self, at_s: float) -> float:
        """Return the seconds from then until the operator is there, or zero within the hours."""
        return min(
            0.0 if (at_s - first_s) % WEEK_S <= last_s - first_s else (first_s - at_s) % WEEK_S
            for first_s, last_s in self.spans
        )


def moment_s(text: str, today_s: float = 0.0) -> float:
    """Read a time such as "Tue 14:00". One without a day is on the day of `today_s`."""
    if not (found := _MOMENT.fullmatch(_tidied(text))):
        raise InputError(f'{text!r} cannot be read as a time. Write it as in "Tue 14:00".')
    day = _day(found[1]) if found[1] else today_s % WEEK_S // DAY_S
    return day * DAY_S + _of_day_s(found[2])


def now_s() -> float:
    """Return the seconds since Monday's 00:00, by this computer's clock."""
    now = datetime.now()
    return now.weekday() * DAY_S + 3600 * now.hour + 60 * now.minute + now.second


def by_the_clock(at_s: float) -> str:
    """Write a time of the week, as in "Tue 14:00"."""
    day, minute = divmod(int(at_s % WEEK_S // 60), 24 * 60)
    return f"{_DAYS[day]} {minute // 60:02}:{minute % 60:02}"


def _tidied(text: str) -> str:
    one_line = " ".join(text.lower().replace("–", "-").split())
    return re.sub(r" ?([-,]) ?", r"\1", one_line)


def _of_day_s(time: str) -> float:
    hours, minutes = time.split(":")
    return 3600.0 * int(hours) + 60 * int(minutes)


def _day(name: str) -> int:
    return _DAYS.index(name[:3].capitalize())


def _days(typed: str | None) -> set[int]:
    days: set[int] = set()
    for stretch in (typed or "mon-sun").split(","):
        names = stretch.split("-")
        first, last = _day(names[0]), _day(names[-1])
        days |= {(first + n) % 7 for n in range((last - first) % 7 + 1)}
    return days
