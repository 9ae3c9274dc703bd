"""Finding the symbol rate of a signal that no profile describes."""
