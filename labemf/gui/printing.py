"""Putting a simple web page on paper, or into a PDF file."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice
from PySide6.QtGui import QPagedPaintDevice, QPageSize, QPdfWriter, QTextDocument
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QWidget

from labemf.files.text import write_bytes


def ask_to_print(parent: QWidget, html: str) -> None:
    """Print the page on the printer that the user chooses."""
    dialog = QPrintDialog(parent)
    if dialog.exec():
        _print(html, dialog.printer())
    dialog.deleteLater()


def write_pdf(path: Path, html: str) -> None:
    """Write the page to a PDF file, on A4."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    _print(html, writer)
    write_bytes(path, bytes(buffer.data().data()))


def _print(html: str, paper: QPagedPaintDevice) -> None:
    document = QTextDocument()
    document.setHtml(html)
    document.print_(paper)
