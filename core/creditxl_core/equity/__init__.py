"""Default probability and loss implied by equity options (Le 2007)."""
