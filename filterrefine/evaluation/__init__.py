"""The harness that runs workloads over the engine's methods, and replays the experiments of the papers."""

from filterrefine.evaluation.experiments import athletics_workload, lubm_workload
from filterrefine.evaluation.harness import Evaluation, evaluate
from filterrefine.evaluation.workload import read_workload

__all__ = ["Evaluation", "athletics_workload", "evaluate", "lubm_workload", "read_workload"]
