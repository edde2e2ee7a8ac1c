"""The manual, in a window of its own, at the part that explains the page in hand."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QTextBlock, QTextCursor, QTextDocument, QTextFormat
from PySide6.QtWidgets import QTextBrowser, QWidget

from labemf.gui.widgets import button, column, row

PAGES = {
    "Home": "window.md",
    "Bench": "instruments.md",
    "Protocol": "protocols.md",
    "Meter": "equilibrium.md",
    "Run": "window.md",
    "Results": "analysis.md",
    "Library": "library.md",
}
"""By the name of each page of the window, that of the manual."""


class Manual(QWidget):
    """Links within the manual are followed here, and others by the system."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("labemf manual")
        self.resize(900, 640)
        self.text = QTextBrowser(openLinks=False)
        self.text.document().setDocumentMargin(20)
        self.text.anchorClicked.connect(self._follow)
        ways = row(
            button("Back", self.text.backward, "small"),
            button("The window", lambda: self.show_page("Home"), "small"),
            None,
        )
        self.setLayout(box := column(ways, (self.text, 1)))
        box.setContentsMargins(10, 10, 10, 10)

    def show_page(self, name: str) -> None:
        """Open the manual at what explains the window's page of that name."""
        self._follow(QUrl.fromLocalFile(_folder() / PAGES[name]))
        self.show()
        self.raise_()

    def _follow(self, link: QUrl) -> None:
        target = self.text.source().resolved(link)
        if not (target.isLocalFile() and target.path().endswith(".md")):
            QDesktopServices.openUrl(target)
            return
        heading = target.fragment().replace("-", " ")
        target.setFragment("")
        self.text.setSource(
            QUrl.fromLocalFile(target.toLocalFile()), QTextDocument.ResourceType.MarkdownResource
        )
        document = self.text.document()
        blocks = [document.findBlockByNumber(number) for number in range(document.blockCount())]
        for block in blocks:
            _set_apart(block)
        for block in blocks:
            if block.blockFormat().headingLevel() and block.text().lower() == heading:
                top = document.documentLayout().blockBoundingRect(block).top()
                self.text.verticalScrollBar().setValue(int(top))
                break


def _set_apart(block: QTextBlock) -> None:
    """Qt leaves no room between the paragraphs of a page in Markdown."""
    cursor, form = QTextCursor(block), block.blockFormat()
    is_code = form.hasProperty(QTextFormat.Property.BlockCodeFence)
    if not (cursor.currentTable() or is_code):
        form.setTopMargin(20 if form.headingLevel() else 8)
        form.setBottomMargin(8)
        cursor.setBlockFormat(form)


def _folder() -> Path:
    """Within the package once it is installed, and beside it in a clone."""
    package = Path(__file__).parents[1]
    return package / "docs" if (package / "docs").is_dir() else package.parent / "docs"
