"""The parts of `expected_cost`."""
