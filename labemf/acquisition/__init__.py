"""Carry out a plan's steps on a bench, write the journal, and tell listeners what happens."""

from labemf.acquisition import events
from labemf.acquisition.controls import Controls
from labemf.acquisition.exchange_state import Exchange
from labemf.acquisition.fillings import Filling, Measured, Pour
from labemf.acquisition.header import Header
from labemf.acquisition.journal import Journal
from labemf.acquisition.journal_file import check_folder
from labemf.acquisition.listeners import Listener, never_blocks
from labemf.acquisition.loop import carry_out
from labemf.acquisition.progress import Progress
from labemf.acquisition.run import Expectation, Run

__all__ = [
    "Controls",
    "Exchange",
    "Expectation",
    "Filling",
    "Header",
    "Journal",
    "Listener",
    "Measured",
    "Pour",
    "Progress",
    "Run",
    "carry_out",
    "check_folder",
    "events",
    "never_blocks",
]
