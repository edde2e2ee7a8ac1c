"""Small protocols, and a simulated bench that a test can reach into."""

from contextlib import contextmanager
from pathlib import Path

from labemf.acquisition import Controls
from labemf.acquisition.listeners import never_blocks
from labemf.bench.simulated import Simulation
from labemf.runs.rehearsal import plan_rehearsal, simulated_bench
from labemf.runs.starting import load_protocol, new_run

DEMO = (Path(__file__).parents[1] / "protocols" / "nacl-nano3.toml").read_text(encoding="utf-8")
SHORT = (
    DEMO.replace("points = 10", "points = 2")
    .replace("[0.1, 0.2, 0.4, 0.7, 1.0]", "[0.1, 0.4, 1.0]")
    .replace("max_wait_min = 60", "max_wait_min = 60\ninterval_s = 10")
)
CALIBRATION = SHORT[: SHORT.rindex("[[series]]")]


def write(folder, text=SHORT, name="protocol.toml", **changes):
    """Save a protocol, with the first line that sets each named key rewritten."""
    lines = text.splitlines()
    for key, value in changes.items():
        index = next(i for i, line in enumerate(lines) if line.startswith(f"{key} ="))
        lines[index] = f"{key} = {value!r}"
    (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return folder / name


def simulated(protocol="nacl-nano3", **settings):
    planned, simulation = plan_rehearsal(protocol, Simulation(**settings))
    return simulated_bench(planned.protocol, planned.plan, simulation)


@contextmanager
def rehearsal(folder, text=SHORT, edit_bench=str, **settings):
    """A run that is ready to be carried out, and the simulator behind it."""
    protocol = write(folder, text)
    with simulated(protocol, **settings) as sim:
        bench = edit_bench(sim.file_text)
        with new_run(
            load_protocol(protocol), bench, "bench", folder / "run", sim, sim, [], Controls()
        ) as run:
            yield run, sim


class Person:
    """Stands at a served bench. Choices and recalled amounts are from a list, in turn."""

    def __init__(self, sim, *answers):
        self.answers, self.asked, ask = list(answers), [], sim.ask

        def answer(prompt, _=None):
            self.asked.append(prompt)
            if not self.answers or prompt.job not in ("choose", "recall"):
                return ask(prompt)
            typed = self.answers.pop(0)
            if prompt.choices:
                typed = list(prompt.choices).index(typed) + 1
            return prompt.answer_from(str(typed))

        sim.ask = answer


def once(kind, action, nth=1):
    """A listener that acts on the nth event of a kind. The run waits for it, however long."""
    seen = []
    return never_blocks(
        lambda event: (
            isinstance(event, kind) and (seen.append(event) or len(seen) == nth) and action()
        )
    )
