"""Installs, checks and removes the add-in for one user."""
