"""A worked example of an external solver: a corroded plate in CalculiX."""
