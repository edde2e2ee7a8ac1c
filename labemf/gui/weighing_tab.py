"""The weighing sheet. What is weighed goes into the protocol's form, as measured stocks."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from labemf.acquisition import Controls
from labemf.errors import InputError, SettingError
from labemf.gui import printing
from labemf.gui.bench_choice import BenchChoice
from labemf.gui.dialogs import choose_file
from labemf.gui.form import Form
from labemf.gui.stock_card import StockCard
from labemf.gui.watcher import Watcher
from labemf.gui.widgets import Part, Strip, button, column, label, panel, row
from labemf.gui.wording import chemical
from labemf.gui.workspace import Workspace
from labemf.protocol import stock_entries
from labemf.protocol.contents import name_of
from labemf.protocol.outlook import Recipe
from labemf.report import weighing_sheet
from labemf.runs.weighing import read_balance

_HINT = "The grams go into the protocol. Save it to keep them."
_SEE_THROUGH = "QScrollArea, QScrollArea > QWidget > QFrame { background: transparent }"
_NO_RECIPES = "The recipes will be back when the protocol is mended."


class WeighingTab(QWidget):
    """`cards` are by the stock that each is made for, as in "1 mol/kg NaCl"."""

    def __init__(self, workspace: Workspace, form: Form, bench: BenchChoice) -> None:
        super().__init__()
        self._workspace, self._form, self._bench = workspace, form, bench
        self._recipes: Sequence[Recipe] = []
        self._running = False
        self.cards: dict[str, StockCard] = {}
        self.strip, self._scroll = Strip(), QScrollArea(widgetResizable=True)
        self._scroll.setStyleSheet(_SEE_THROUGH)
        self.watcher = Watcher(self, self._complain)
        self.print = button("Print…", lambda: printing.ask_to_print(self, self._html()), "small")
        self.save_pdf = button("Save as PDF…", self._save_pdf, "small")
        bottom = row((label(_HINT, "small", wrap=True), 1), self.save_pdf, self.print)
        self.setLayout(box := column((self._scroll, 1), self.strip, bottom))
        box.setContentsMargins(12, 8, 8, 8)
        form.edited.connect(self._await_the_plan)

    def set_running(self, running: bool) -> None:
        """The balance is left to a run."""
        self._running = running
        self._offer_the_balance()

    def show_recipes(self, recipes: Sequence[Recipe], error: InputError | None = None) -> None:
        """An `error` in one of these stocks is shown at its field."""
        if list(map(_layout_of, recipes)) != list(map(_layout_of, self._recipes)) or not recipes:
            self._lay_out(recipes)
        self._recipes = recipes
        for card, recipe in zip(self.cards.values(), recipes, strict=True):
            card.show_recipe(recipe)
            card.show_grams(self._form.document)
            if isinstance(error, SettingError):
                self._show_error(card, error)
        self._offer_the_balance()
        for way in (self.print, self.save_pdf):
            way.setEnabled(bool(recipes))

    def _lay_out(self, recipes: Sequence[Recipe]) -> None:
        self.cards = {}
        parts: list[Part] = []
        for recipe in recipes:
            self.cards[name_of(recipe.nominal) or recipe.name] = card = StockCard(recipe)
            card.typed.connect(partial(self._note, card))
            card.weight_wanted.connect(partial(self._weigh, card))
            parts += [_rule(), card]
        content = panel(column(*parts[1:] or [label(_NO_RECIPES, "muted")], None, gap=6))
        content.setContentsMargins(0, 0, 6, 0)
        self._scroll.setWidget(content)

    def _show_error(self, card: StockCard, error: SettingError) -> None:
        document, nominal = self._form.document, card.recipe.nominal
        if error.path[:2] != ("stock", stock_entries.index_of(document, nominal)):
            return
        cause = self._form.in_words(error.cause)
        card.say(f"✕ {cause[:1].upper()}{cause[1:]}", is_wrong=True)
        for part in card.fields:
            place = stock_entries.place_of(document, nominal, part) or ()
            if error.path[2:] and place[: len(error.path)] == error.path:
                card.mark(part)

    def _await_the_plan(self) -> None:
        """Until it comes, no molality may stand beside grams that it is not from."""
        for way in (self.print, self.save_pdf):
            way.setEnabled(False)
        for card in self.cards.values():
            if card.recipe.made:
                card.say("…")

    def _note(self, card: StockCard, part: str, value: Any) -> None:
        stock_entries.note(self._form.document, card.recipe.nominal, part, value)
        self._form.rebuild()

    def _offer_the_balance(self) -> None:
        for card in self.cards.values():
            for take in card.from_balance.values():
                take.setVisible(isinstance(self._bench.bench, Path))
                take.setEnabled(not self._running)

    def _weigh(self, card: StockCard, part: str) -> None:
        def read(bench: Path, controls: Controls, tell: Callable[[float], None]) -> None:
            tell(read_balance(bench, controls))

        def take(grams: float) -> None:
            self.watcher.stop()
            self.strip.tell("")
            if card in self.cards.values():  # or else another protocol was opened meanwhile
                self._note(card, part, grams)

        def begin() -> None:
            if isinstance(bench := self._bench.bench, Path):
                self.strip.tell("Waiting for the balance to be steady…", "busy")
                self.watcher.start(partial(read, bench), take)

        self._bench.once_saved(begin)

    def _complain(self, error: Exception) -> None:
        self.strip.tell(self._form.in_words(str(error)), "bad")

    def _html(self) -> str:
        title = str(self._form.document.get(("title",)) or "")
        return weighing_sheet.as_html(title, self._recipes, chemical)

    def _save_pdf(self) -> None:
        start = self._workspace.folder("protocols") / "weighing-sheet.pdf"
        html = self._html()
        if path := choose_file(self, "Save the sheet", start, "PDF files (*.pdf)", new=True):
            try:
                printing.write_pdf(path, html)
            except InputError as error:
                self.strip.complain(error)
            else:
                self.strip.tell(f"The sheet is saved as {path}")


def _rule() -> QFrame:
    line = QFrame(frameShape=QFrame.Shape.HLine)
    line.setForegroundRole(QPalette.ColorRole.Mid)
    return line


def _layout_of(recipe: Recipe) -> list[str]:
    """What decides its card's fields."""
    return [name_of(recipe.nominal) or recipe.name, *recipe.weigh_g, *recipe.solvents_g]
