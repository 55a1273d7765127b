"""The harness that replays the experiments of the papers."""
