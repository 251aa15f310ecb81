"""Credit models on plain numbers: arrays in, arrays or frozen dataclasses out."""
