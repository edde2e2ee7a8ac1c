"""With what to measure: a driver and a port for each role, tested and saved."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from pydantic.fields import FieldInfo
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QComboBox, QWidget

from labemf.bench import BenchFile, doctor, parse_bench
from labemf.bench.catalogue import MANUAL, drivers_for, own_keys
from labemf.bench.roles import role_name
from labemf.bench.schema import Entry
from labemf.errors import InputError
from labemf.files.editing import Place
from labemf.gui.background import Background
from labemf.gui.fields import Field, fields_of
from labemf.gui.files_bar import FilesBar
from labemf.gui.form import Form, choice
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


class BenchPage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.reports: dict[str, Strip] = {}
        self._ports: list[str] = []
        self._running = False
        self.banner, self.strip, self.trouble = simulated_banner(), Strip(), Strip()
        self.form = Form(self._parts)
        self.files = FilesBar("Bench", "benches", workspace, self.form, self.strip)
        self.watcher = Watcher(self, self.trouble.complain)
        self.watcher.switched.connect(self._switched)
        self.test = button("Test the bench", self._test, "primary")
        self.test.setMinimumWidth(170)
        self._finding = Background(self, self.strip.complain)
        hint = label(
            "A test reads each instrument. It adds nothing. Save the bench to run on it.", "muted"
        )
        bottom = row(hint, None, button("Look for ports", self._find_ports), self.test)
        self.setLayout(
            column(self.banner, self.files, self.strip, self.trouble, (self.form, 1), bottom)
        )
        self.form.edited.connect(self._check)
        self.files.open(
            next(iter(workspace.recent("benches")), self.files.examples["keithley-julabo"])
        )

    def set_running(self, running: bool) -> None:
        self._running = running
        self._check()

    def showEvent(self, _: object) -> None:
        self._find_ports()

    def hideEvent(self, _: object) -> None:
        self.watcher.stop()

    def _parts(self) -> list[Part]:
        self.reports, parts = {}, []
        for role in fields_of(BenchFile):
            if issubclass(schema := role.tables[0], Entry):
                count = max(self.form.document.count((role.key,)), 1)
                places = [(role.key, n) for n in range(count)] if role.many else [(role.key,)]
                parts += [self._role(role, schema, place) for place in places]
        return [*parts, row(button("+ Another doser", self._add_doser, "small"), None)]

    def _role(self, role: Field, schema: type[Entry], place: Place) -> QWidget:
        name = role_name(role.key, int(place[-1])) if role.many else role.key
        document, drivers = self.form.document, drivers_for(schema.kind)
        driver = document.get((*place, "driver"))
        choices = list(dict.fromkeys([*[None] * (not role.required), *drivers, MANUAL, driver]))
        editors: dict[str, QWidget] = {
            "driver": choice(choices, driver, partial(self._set_driver, schema, place), "none")
        }
        first, fields = {"driver": 0, "address": 1}, fields_of(schema)
        if driver in drivers:
            editors["address"] = self._port((*place, "address"))
            keys = own_keys(drivers[driver]).items()
            fields += [
                Field.of(key, FieldInfo.from_annotated_attribute(kind, None)) for key, kind in keys
            ]
        else:
            wanted = ("driver", "amounts_in", "stock") if driver else ("driver",)
            fields = [field for field in fields if field.key in wanted]
        self.reports[name] = report = Strip(stays=True)
        return self.form.section(
            name.capitalize(),
            place,
            sorted(fields, key=lambda field: first.get(field.key, 2)),
            usual=("address", "diameter_mm", "amounts_in" * (driver == MANUAL)),
            removable=name != role.key,
            own_editors=editors,
            beside=panel(column(None, report, None)),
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
        self.trouble.tell("" if self.form.show_error(error) else str(error or ""), "bad")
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
        lines = [
            ", ".join(values)
            or (
                "You do this by hand"
                if report.get("driver") == MANUAL
                else "On standby" * report["ok"]
            ),
            report.get("problem") or report.get("identity"),
        ]
        tone = "bad" if not report["ok"] else "attention" if "problem" in report else "good"
        self.reports[role].tell("\n".join(filter(None, lines)), tone)  # type: ignore[arg-type]
