"""Lets `python -m labemf` stand for the command."""

from labemf.cli import main

main()
