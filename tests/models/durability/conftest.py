import numpy as np
import pytest

SAMPLES = 20_000


@pytest.fixture
def salted():
    """Example B of the manual page at its means, with the bulletin's convection depth."""
    return {
        "cover": 40.0,
        "critical_content": 0.6,
        "surface_content": 2.7084,
        "initial_content": 0.0,
        "convection_depth": 8.9,
        "migration_coefficient": 4.8,
        "ageing_exponent": 0.3,
        "temperature": 298.0,
        "temperature_coefficient": 4800.0,
    }


@pytest.fixture
def carbonating():
    """Example A of the manual page at its means."""
    return {
        "cover": 50.0,
        "inverse_resistance": 36.281,
        "test_factor": 1.25,
        "test_error": 1.0,
        "co2": 0.00082,
        "humidity": 60.0,
        "curing_days": 28.0,
        "curing_exponent": -0.567,
        "driving_rain": 0.0,
        "time_of_wetness": 2 / 52,
        "weather_exponent": 0.446,
    }


# Wider than any real structure, so that every edge is crossed.
RANGES = {
    "chloride": {
        "time": (0.1, 150),
        "cover": (-5, 120),
        "critical_content": (0.1, 2),
        "surface_content": (-0.5, 6),
        "initial_content": (-0.1, 0.4),
        "convection_depth": (-5, 50),
        "migration_coefficient": (-1, 30),
        "ageing_exponent": (0, 1.1),
        "temperature": (265, 315),
        "temperature_coefficient": (2000, 8000),
        "transfer_factor": (0.5, 2),
    },
    "carbonation": {
        "time": (0.1, 150),
        "cover": (-5, 60),
        "inverse_resistance": (-3, 90),
        "test_factor": (-0.2, 2.5),
        "test_error": (0, 2),
        "co2": (-1e-4, 2e-3),
        "humidity": (30, 105),
        "curing_days": (0.5, 28),
        "curing_exponent": (-0.7, -0.45),
        "driving_rain": (-0.5, 1.1),
        "time_of_wetness": (-0.1, 0.6),
        "weather_exponent": (-0.1, 1),
        "depth_factor": (-0.1, 2),
    },
}


@pytest.fixture
def scattered():
    """Seeded samples of every input of a process."""

    def draw(process):
        rng = np.random.default_rng(34)
        return {name: rng.uniform(*ends, SAMPLES) for name, ends in RANGES[process].items()}

    return draw
