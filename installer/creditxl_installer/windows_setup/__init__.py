"""Builds the offline, per-user setup program for Windows."""
