"""The page on which a reader moves through a result."""
