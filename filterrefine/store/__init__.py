"""The SQLite file: its format, reading it, and changing it."""
