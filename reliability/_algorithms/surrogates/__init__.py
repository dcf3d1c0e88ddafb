"""Active learning: a Gaussian process in place of a costly model, refined where it decides β."""
