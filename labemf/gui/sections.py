"""A schema's tables as the sections of a form, with buttons that add more."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from pydantic import BaseModel
from PySide6.QtWidgets import QGridLayout, QMenu, QPushButton

from labemf.files.editing import Place
from labemf.gui.fields import Field, fields_of
from labemf.gui.form import Form
from labemf.gui.form_words import name_of
from labemf.gui.widgets import Part, button, column, label, panel, row

_ADDERS_ACROSS = 3
_OF_THE_RULE = {
    "drift": ("drift_mV_per_min",),
    "fixed-wait": ("wait_min",),
    "change": ("change_mV", "window_min"),
}


class Sections:
    """The `usual` keys are shown even while they are not set.

    A `wide` form has room to say beside each table what it is for.
    """

    def __init__(self, form: Form, usual: Sequence[str], wide: bool = False) -> None:
        self._form, self._usual, self._wide = form, usual, wide

    def of(
        self,
        title: str,
        place: Place,
        schema: type[BaseModel],
        about: str = "",
        removable: bool = False,
    ) -> list[Part]:
        """A table's own fields, and then the tables within it."""
        fields = [field for field in fields_of(schema) if field.key != "kind"]
        plain = [field for field in fields if not field.tables]
        rule = self._form.document.get((*place, "rule")) or "drift"
        usual = (*self._usual, *_OF_THE_RULE.get(str(rule), ()))
        beside = panel(column(label(about, "muted", wrap=True), None)) if self._wide else None
        own = self._form.section(title, place, plain, usual, removable, beside=beside, about=about)
        return [own, *self.of_tables(place, [field for field in fields if field.tables])]

    def of_tables(self, place: Place, fields: Sequence[Field]) -> list[Part]:
        """Lay out those of these tables that the document has, and then buttons for more."""
        parts: list[Part] = []
        adders, document = [], self._form.document
        for field in fields:
            at, optional = (*place, field.key), field.default is None and not field.required
            for index in range(document.count(at) if field.many else 0):
                parts += self._one_of_many(field, (*at, index), f"{field.label} {index + 1}")
            if not field.many and (not optional or document.get(at) is not None):
                parts += self.of(field.label, at, field.tables[0], field.description, optional)
            else:
                adders.append(self._adder(at, field))
        grid = QGridLayout()
        grid.setSpacing(6)
        for number, adder in enumerate(sorted(adders, key=lambda one: one.menu() is None)):
            grid.addWidget(adder, *divmod(number, _ADDERS_ACROSS))
        return [*parts, row(grid, None)] if adders else parts

    def _one_of_many(self, field: Field, place: Place, title: str) -> list[Part]:
        kind = str(self._form.document.get((*place, "kind")))
        if schema := _by_kind(field).get(kind):
            return self.of(f"{title}: {name_of(kind)}", place, schema, _about(schema), True)
        return self.of(title, place, field.tables[0], field.description, True)

    def _adder(self, place: Place, field: Field) -> QPushButton:
        def add(table: dict[str, Any]) -> None:
            form = self._form
            if field.many:
                form.document.append(field.key, table)
                form.rebuild()
                form.reveal((*place, form.document.count(place) - 1))
            else:
                form.change(place, table)
                form.reveal(place)

        adder = button(f"+ {field.label}", partial(add, {}), "small")
        adder.setToolTip(field.description)
        if kinds := _by_kind(field):
            adder.setMenu(menu := QMenu(adder, toolTipsVisible=True))
            for kind, schema in kinds.items():
                action = menu.addAction(name_of(kind), partial(add, {"kind": kind}))
                action.setToolTip(_about(schema))
        return adder


def _by_kind(field: Field) -> dict[str, type[BaseModel]]:
    schemas = [one for one in field.tables if "kind" in one.model_fields]
    return {Field.of("kind", one.model_fields["kind"]).choices[0]: one for one in schemas}


def _about(series: type[BaseModel]) -> str:
    return series.model_fields["kind"].description or ""
