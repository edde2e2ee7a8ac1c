"""Activity coefficients of salts from the EMF of a pair of ion-selective electrodes."""

__version__ = "0.1.0"
__all__ = ["__version__"]
