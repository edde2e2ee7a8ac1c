"""How the window looks, in light and in dark."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication, QWidget

Tone = Literal["quiet", "busy", "good", "attention", "bad", "needed"]
"""`needed` means that the run waits for a person, and nothing else has its colour. `attention` is a
warning."""

SYMBOLS: dict[Tone, str] = {
    "quiet": "○",
    "busy": "●",
    "good": "✓",
    "attention": "▲",
    "bad": "✕",
    "needed": "➜",
}


@dataclass(frozen=True)
class Colours:
    """The colours of one theme, each named for its use."""

    ground: str
    card: str
    line: str
    text: str
    muted: str
    accent: str
    tones: dict[Tone, tuple[str, str]]  # ground and text


LIGHT = Colours(
    "#f2f4f6", "#ffffff", "#d5dae0", "#1c2024", "#58616d", "#0b66ad",
    {
        "quiet": ("#e3e7eb", "#363d46"),
        "busy": ("#dcecfa", "#0a4a7c"),
        "good": ("#d6f2e4", "#085c3c"),
        "attention": ("#e4e2ee", "#33304a"),
        "needed": ("#ffd97a", "#4d3000"),
        "bad": ("#fddcd8", "#951d10"),
    },
)  # fmt: skip
DARK = Colours(
    "#15181c", "#1f2329", "#39404a", "#e8ebef", "#a3acb8", "#1f74bd",
    {
        "quiet": ("#2b3139", "#d3d9e0"),
        "busy": ("#14324b", "#a9d6fb"),
        "good": ("#11402e", "#9ceac4"),
        "attention": ("#33323f", "#e0def0"),
        "needed": ("#6b4e06", "#ffe7a8"),
        "bad": ("#531f1a", "#ffb9b0"),
    },
)  # fmt: skip

_SHEET = """
* {{ font-size: 15px }}
QFrame[role=card], QTabWidget::pane {{
    background: {c.card}; border: 1px solid {c.line}; border-radius: 6px }}
QFrame[role=rail] {{ background: {c.card}; border-right: 1px solid {c.line} }}
QScrollArea, QTextBrowser, QListWidget, QTableView {{ border: none }}
QLabel[role=title] {{ font-size: 22px; font-weight: 600 }}
QLabel[role=heading] {{ font-weight: 600 }}
QLabel[role=muted] {{ color: {c.muted} }}
QLabel[role=small] {{ color: {c.muted}; font-size: 13px }}
QLabel[role=value] {{ font-size: 46px; font-weight: 600 }}
QLabel[role=state] {{ font-size: 26px; font-weight: 600 }}
QLabel[role=large], QLineEdit[role=large] {{ font-size: 22px }}
QLabel[role=error] {{ color: {bad}; font-size: 14px }}
QLabel[role=strip] {{ padding: 6px 12px; border-radius: 6px }}
QLabel[role=simulated] {{
    background: #6d3fb5; color: white; font-weight: 600; padding: 5px; border-radius: 6px }}
QPushButton {{
    background: {c.card}; border: 1px solid {c.line}; border-radius: 6px;
    padding: 0 16px; min-height: 40px }}
QPushButton:hover, QPushButton:focus {{ border-color: {c.accent} }}
QPushButton:checked, QPushButton:pressed {{ background: {busy} }}
QPushButton[role=primary] {{ background: {c.accent}; color: white; font-weight: 600 }}
QPushButton[role=danger] {{ color: {bad}; border-color: {bad}; font-weight: 600 }}
QPushButton[role=small] {{ min-height: 28px; padding: 0 10px; font-size: 14px }}
QPushButton[role=link] {{
    min-height: 20px; padding: 0 6px; font-size: 13px; border-color: transparent;
    color: {c.muted} }}
QPushButton[role=link]:hover, QPushButton[role=link]:focus {{ border-color: {c.accent} }}
QPushButton[role=choice] {{ min-height: 30px; text-align: left }}
QPushButton[role=page] {{ border: none; text-align: left; min-height: 46px; padding: 0 12px }}
QPushButton[role=page]:checked {{ font-weight: 600 }}
QPushButton[role=page]:focus {{ text-decoration: underline }}
QPushButton:disabled {{ background: transparent; color: #858d98; border-color: {c.line} }}
QPushButton::menu-indicator {{ image: none }}
QLineEdit {{
    background: {c.card}; border: 1px solid {c.line}; border-radius: 4px;
    min-height: 30px; padding: 0 6px }}
QLineEdit:focus {{ border-color: {c.accent} }}
QLineEdit[wrong=true] {{ border: 2px solid {bad} }}
QComboBox {{ min-height: 30px; padding-left: 6px }}
QComboBox QLineEdit {{ border: none }}
QCheckBox {{ min-height: 30px }}
QCheckBox::indicator, QTableView::indicator {{
    width: 18px; height: 18px; border: 1px solid {c.muted}; border-radius: 4px }}
QCheckBox::indicator:checked, QTableView::indicator:checked {{
    background: {c.accent}; border-color: {c.accent}; image: url("{tick}") }}
QTabBar::tab {{ padding: 8px 14px; color: {c.muted}; border-bottom: 3px solid transparent }}
QTabBar::tab:selected {{ color: {c.text}; border-color: {c.accent} }}
QHeaderView {{ background: {c.card} }}
QListWidget::item {{ padding: 4px }}
QHeaderView::section {{
    background: {c.card}; color: {c.muted}; border: none; border-bottom: 1px solid {c.line};
    padding: 4px 6px; font-size: 14px }}
QTableView::item {{ padding: 0 4px }}
QScrollBar {{ background: transparent; border: none }}
QScrollBar:vertical {{ width: 14px }}
QScrollBar:horizontal {{ height: 14px }}
QScrollBar::handle {{
    background: {c.line}; border-radius: 4px; margin: 3px; min-width: 30px; min-height: 30px }}
QScrollBar::handle:vertical {{ min-width: 0 }}
QScrollBar::handle:horizontal {{ min-height: 0 }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0 }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none }}
QProgressBar {{ background: {c.line}; border: none; border-radius: 4px; max-height: 8px }}
QProgressBar::chunk {{ background: {c.accent}; border-radius: 4px }}
"""


def dress(window: QWidget, dark: bool) -> None:
    """Give the whole application the light or the dark theme."""
    c, role = DARK if dark else LIGHT, QPalette.ColorRole
    palette = QPalette(QColor(c.card), QColor(c.ground))
    for colour, roles in (
        (c.text, (role.WindowText, role.Text, role.ButtonText, role.HighlightedText)),
        (c.card, (role.Base, role.Button)),
        (c.muted, (role.PlaceholderText,)),
        (c.line, (role.Mid,)),
        (c.tones["busy"][1], (role.Link,)),
        (c.tones["busy"][0], (role.Highlight,)),
    ):
        for one in roles:
            palette.setColor(one, QColor(colour))
    tones = "".join(
        f"QWidget[tone={tone}] {{ background: {ground}; color: {text}; border: none }}"
        f"QWidget[tone={tone}] > QLabel {{ color: {text} }}"
        for tone, (ground, text) in c.tones.items()
    )
    tick = Path(__file__).with_name("tick.svg").as_posix()
    QApplication.setPalette(palette)
    window.setStyleSheet(
        _SHEET.format(c=c, bad=c.tones["bad"][1], busy=c.tones["busy"][0], tick=tick) + tones
    )
