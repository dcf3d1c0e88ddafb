"""The parts of `optimize`: its statement, the search by FORM, and the correction by sampling."""
