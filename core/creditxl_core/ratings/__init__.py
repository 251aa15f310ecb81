"""Rating transition matrices, historical and risk-neutral."""
