"""Curves and the instruments priced off them."""
