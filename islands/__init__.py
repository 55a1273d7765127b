"""Cutting a knowledge base into pieces that can be reasoned about alone."""
