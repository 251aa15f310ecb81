"""A reader for each kind of market data that is pasted as a table. What they share is in `pasted` and `tables`."""
