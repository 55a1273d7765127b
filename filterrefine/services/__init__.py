"""Reasoning services beside query answering: explain, check, classify and export."""
