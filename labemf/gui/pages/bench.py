"""With what to measure: a driver and a port for each role, tested and saved."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pydantic import Field as Key
from pydantic.fields import FieldInfo
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QWidget

from labemf.bench import BenchFile, doctor, parse_bench
from labemf.bench.catalogue import MANUAL, drivers_for, own_keys
from labemf.bench.notices import Notices
from labemf.bench.roles import role_name
from labemf.bench.schema import Entry
from labemf.errors import InputError
from labemf.files.editing import Place
from labemf.gui.background import Background
from labemf.gui.fields import Field, fields_of
from labemf.gui.files_bar import FilesBar
from labemf.gui.form import Form, choice
from labemf.gui.form_words import DRIVER_KEYS
from labemf.gui.sections import Sections
from labemf.gui.theme import Tone
from labemf.gui.watcher import BUSY, Watcher
from labemf.gui.widgets import (
    Choice,
    Part,
    Strip,
    button,
    column,
    label,
    panel,
    row,
    simulated_banner,
    yielding,
)
from labemf.gui.workspace import Workspace
from labemf.runs.watching import check_bench

_VALUES = {
    "E_mV": "{:.3f} mV",
    "temperature_C": "{:.2f} °C",
    "counter_mL": "counter at {:.2f} mL",
    "weight_g": "{:.4f} g",
    "noise_mV": "noise {:.3f} mV",
}
_USUAL = (
    "address",
    "diameter_mm",
    "stock",
    "reservoir_mL",
    "smallest_mL",
    "residual_mL",
    "waste_mL",
    "channels",
)
_BY_HAND = ("driver", "amounts_in", "stock")


class BenchPage(QWidget):
    """`reports` has, by role, what the test says of each instrument."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.reports: dict[str, Strip] = {}
        self._ports: list[str] = []
        self._running = False
        self.banner, self.strip, self.trouble = simulated_banner(), Strip(), Strip()
        self.form = Form(self._parts)
        self._sections = Sections(self.form, ("slow_share", "slow_tau_min"), wide=True)
        self.files = FilesBar("Bench", "benches", workspace, self.form, self.strip)
        self.watcher = Watcher(self, self._complain)
        self.watcher.switched.connect(self._switched)
        self.test = button("Test the bench", self._test, "primary")
        self.test.setMinimumWidth(170)
        self._finding = Background(self, self.strip.complain)
        self._notifying = Background(self, self.strip.complain)
        self.try_notice = button("Send a trial notice", self._try_notice)
        hint = label(
            "A test reads each instrument. It adds nothing. Save the bench to run on it.", "muted"
        )
        look = button("Look for ports", self._find_ports)
        bottom = row((yielding(hint), 1), self.try_notice, look, self.test)
        self.setLayout(
            column(self.banner, self.files, (self.form, 1), self.strip, self.trouble, bottom)
        )
        self.form.edited.connect(self._check)
        self.files.open(
            next(iter(workspace.recent("benches")), self.files.examples["keithley-julabo"])
        )

    def set_running(self, running: bool) -> None:
        """Keep off the instruments while a run has them."""
        self._running = running
        self._check()

    def showEvent(self, _: object) -> None:
        """Look for ports, since something may have been plugged in."""
        self._find_ports()

    def hideEvent(self, _: object) -> None:
        """Let go of the instruments."""
        self.watcher.stop()

    def _parts(self) -> list[Part]:
        self.reports = {}
        parts: list[Part] = []
        others = []
        for role in fields_of(BenchFile):
            if not issubclass(schema := role.tables[0], Entry):
                others.append(role)
            elif role.many:
                count = max(self.form.document.count((role.key,)), 1)
                parts += [self._role(role, schema, (role.key, n), count > 1) for n in range(count)]
                parts.append(row(button("+ Another doser", self._add_doser, "small"), None))
            else:
                parts.append(self._role(role, schema, (role.key,), removable=False))
        if self.form.document.get(("simulation",)) is None:  # only the simulator writes that
            others = [field for field in others if field.key != "simulation"]
        return [*parts, *self._sections.of_tables((), others)]

    def _role(self, role: Field, schema: type[Entry], place: Place, removable: bool) -> QWidget:
        name = role_name(role.key, int(place[-1])) if role.many else role.key
        document, drivers = self.form.document, drivers_for(schema.kind)
        driver = document.get((*place, "driver"))
        none = [] if role.required else [None]
        choices = list(dict.fromkeys([*none, *drivers, MANUAL, driver]))
        editors: dict[str, QWidget] = {
            "driver": choice(choices, driver, partial(self._set_driver, schema, place), "None")
        }
        first, fields = {"driver": 0, "address": 1}, fields_of(schema)
        usual = [*_USUAL, "prologix"] if schema.kind == "meter" else list(_USUAL)
        if driver in drivers:
            editors["address"] = self._port((*place, "address"))
            fields += [_own_field(*key) for key in own_keys(drivers[driver]).items()]
        else:
            usual, wanted = list(_BY_HAND), _BY_HAND if driver else ("driver",)
            fields = [field for field in fields if field.key in wanted]
        self.reports[name] = report = Strip(stays=True)
        about = label(role.description, "muted", wrap=True)
        return self.form.section(
            name.capitalize(),
            place,
            sorted(fields, key=lambda field: first.get(field.key, 2)),
            usual,
            removable,
            own_editors=editors,
            beside=panel(column(about, report, None)),
        )

    def _port(self, place: Place) -> QComboBox:
        self._offer_ports(box := Choice(editable=True), place)
        box.editTextChanged.connect(
            lambda text: self.form.set(place, text.partition(" (")[0].strip() or None)
        )
        return box

    def _offer_ports(self, box: QComboBox, place: Place) -> None:
        with QSignalBlocker(box):
            box.clear()
            box.addItems(self._ports)
            box.setEditText(str(self.form.document.get(place) or ""))

    def _set_driver(self, schema: type[Entry], place: Place, driver: str | None) -> None:
        document, drivers = self.form.document, drivers_for(schema.kind)
        known = [*schema.model_fields, *(own_keys(drivers[driver]) if driver in drivers else ())]
        for key in document.get(place) or {}:
            if key not in known or (key == "address" and driver == MANUAL):
                document.set((*place, key), None)
        self.form.change((*place, "driver") if driver else place, driver)

    def _add_doser(self) -> None:
        self.form.document.append("doser", {"driver": MANUAL})
        self.form.rebuild()
        self.form.reveal(("doser", self.form.document.count(("doser",)) - 1))

    def _try_notice(self) -> None:
        def told(report: Mapping[str, Any]) -> None:
            if report["ok"]:
                self.strip.tell(f"A trial notice was sent through {report['program']}.")
            else:
                self.strip.tell(self.form.in_words(report["problem"]), "bad")

        self.strip.tell("Sending a trial notice…", "busy")
        self._notifying.do(Notices(self.form.document.get(("notify", "command"))).try_out, told)

    def _complain(self, error: Exception) -> None:
        self.trouble.tell(self.form.in_words(str(error)), "bad")

    def _find_ports(self) -> None:
        def found(ports: list[str]) -> None:
            if ports != self._ports:
                self._ports = ports
                for place, box in self.form.editors.items():
                    if place[-1] == "address" and isinstance(box, QComboBox):
                        self._offer_ports(box, place)

        self._finding.do(doctor.ports, found)

    def _check(self) -> None:
        self.watcher.stop()
        error = None
        try:
            self.banner.setVisible(bool(parse_bench(self.form.document.text).simulation))
        except InputError as refusal:
            error = refusal
        self.trouble.tell(self.form.in_words(str(error or "")), "bad")
        self.form.show_error(error)
        self.try_notice.setVisible(self.form.document.get(("notify",)) is not None)
        self.try_notice.setEnabled(not error)
        if self._running and not error:
            self.trouble.tell(BUSY, "quiet")
        self.test.setEnabled(not error and not self._running)

    def _test(self) -> None:
        if self.watcher.controls:
            self.watcher.stop()
        else:
            self.trouble.tell("")
            self.watcher.start(partial(check_bench, self.form.document.text), self._report)

    def _switched(self, on: bool) -> None:
        self.test.setText("End the test" if on else "Test the bench")
        for name, report in self.reports.items():
            there = self.form.document.get((name.split()[0],))
            report.tell("Testing…" if on and there else "", "busy")

    def _report(self, role: str, report: Mapping[str, Any]) -> None:
        values = [
            form.format(report[key]) for key, form in _VALUES.items() if report.get(key) is not None
        ]
        if report.get("driver") == MANUAL:
            values = ["You do this by hand"]
        elif report["ok"] and not values:
            values = ["On standby"]
        remark = self.form.in_words(report.get("problem", "")) or report.get("identity")
        tone: Tone = "attention" if "problem" in report else "good"
        text = "\n".join(filter(None, [", ".join(values), remark]))
        self.reports[role].tell(text, tone if report["ok"] else "bad")


def _own_field(key: str, kind: Any) -> Field:
    """Make the field of a key that belongs to one driver."""
    title, description = DRIVER_KEYS.get(key, (None, "A setting of this driver."))
    about = Key(None, title=title, description=description)
    return Field.of(key, FieldInfo.from_annotated_attribute(kind, about))
