"""Terminology in, bounds out: DL-Lite approximations and the datalog bounds."""
