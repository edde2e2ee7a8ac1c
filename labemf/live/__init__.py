"""The files through which a run shows its state and takes orders. There is no port.

This needs next to nothing but the standard library, so that a client starts at once.
`labemf.runs` has the calls for scripts.
"""

__all__: list[str] = []
