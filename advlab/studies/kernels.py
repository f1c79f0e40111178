"""The sets of compiled kernels that tasks name, so that no allowance counts compiling."""

from advlab.engine.kernels import Kernels


def _adversarial(function: str, *arguments: object) -> Kernels:
    return Kernels(EXACT.lane, f"advlab.adversarial.{function}", arguments, EXACT)


EXACT = Kernels("adversarial", "advlab.adversarial.warmup:compile_kernels")
EFFORT = _adversarial("refinements.effort:compile_least_effort")
COUNTING = _adversarial("enumeration.counting:compile_counting")
SINKHORN = _adversarial("warmup:compile_kernels", True)
CROSS_ENTROPY = _adversarial("refinements.cross_entropy:compile_cross_entropy")
MULTIMARGINAL, SEMIDISCRETE, EQUITABLE = (
    Kernels("transport", f"advlab.{package}.solver:compile_kernels")
    for package in ("multimarginal", "semidiscrete", "equitable")
)
ALL = (EXACT, EFFORT, COUNTING, SINKHORN, CROSS_ENTROPY, MULTIMARGINAL, SEMIDISCRETE, EQUITABLE)

if __name__ == "__main__":  # `make kernels`
    from advlab.engine.work import engine

    engine.compiler.in_children = True
    for ready in [engine.compiler.want(each) for each in ALL]:
        ready.result()
