"""Deterministic models from five papers and fib 34, as plain NumPy functions and limit states."""

__all__ = ["buried_arch", "corroded_plate", "durability", "rc_beam", "slab_crack", "truss"]
