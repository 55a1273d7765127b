"""Approximating a terminology T by a DL-Lite terminology T′ that entails it."""
