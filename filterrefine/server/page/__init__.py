"""The web page: its files in `static`, and the JSON that they ask for.

All routes lie under `/_page/`. They are internal, and change together with the scripts that call them.
"""
