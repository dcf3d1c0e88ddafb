"""Published statistics, as distributions that carry their source."""
