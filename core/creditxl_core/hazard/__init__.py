"""Models in which default is a surprise that arrives at a hazard rate."""
