"""The model library's one exception."""


class ThermoError(ValueError):
    """A question that the library cannot answer. The message gives the cause and the cure."""
