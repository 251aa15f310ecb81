"""The spreadsheet programs that host the worksheet functions."""
