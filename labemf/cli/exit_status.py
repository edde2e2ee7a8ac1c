"""The statuses with which a command ends, other than 0. Scripts rely on them."""

FAILED = 1
"""Anything that is neither of the others."""
BAD_INPUT = 2
"""The input was refused, with one message that names the place, the cause and the cure."""
RESUMABLE = 3
"""A run has stopped before its end, and can be resumed."""
