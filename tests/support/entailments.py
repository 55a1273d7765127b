"""HermiT as the judge of subsumptions and of entailed axioms."""

import subprocess
import tempfile
from pathlib import Path

from filterrefine.refine.hermit import java_command, write_for_hermit


def hermit_subsumptions(knowledge_bases):
    """For each, the pairs of a class and one above it or equal to it; None where HermiT fails."""
    lines = _ask([(axioms, None) for axioms in knowledge_bases])
    return [
        None if verdict == "failed" else set(zip(words[::2], words[1::2], strict=True)) for verdict, *words in lines
    ]


def hermit_entails(cases):
    """For each (axioms, goals), whether the one entails the other; None where HermiT fails."""
    return [{"true": True, "false": False}.get(words[0]) for words in _ask(list(cases))]


def _ask(cases):
    with tempfile.TemporaryDirectory() as folder:
        for number, (axioms, goals) in enumerate(cases):
            write_for_hermit(list(axioms), Path(folder, f"{number}.nt"))
            if goals is not None:
                write_for_hermit(list(goals), Path(folder, f"{number}.goal.nt"))
        java, *options = java_command()
        driver = [Path(__file__).with_name("Entailments.java"), "5000", folder, str(len(cases))]
        command = [java, "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", *options, *driver]
        output = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    return [line.split() for line in output.splitlines()]
