"""From a probability to a decision: inspections, designs, partial factors and costs."""
