"""Builds workbooks, and recalculates them without Excel."""
