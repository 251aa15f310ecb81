"""Subordinated bank debt (Fan, Haubrich, Ritchken and Thomson 2002)."""
