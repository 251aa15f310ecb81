"""What every reader of a pasted table shares: tidying its text, finding its rows, and the units in its headings."""
