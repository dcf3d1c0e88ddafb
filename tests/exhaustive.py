"""With the environment variable EXHAUSTIVE set, a repeated check meets all its seeds and cases."""

import os

EXHAUSTIVE = "EXHAUSTIVE" in os.environ


def usually(few, *, of):
    return of if EXHAUSTIVE else few
