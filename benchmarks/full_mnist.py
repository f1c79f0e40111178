"""All 60,000 training images. Needs `advlab fetch mnist`, or ADVLAB_DATA."""

from benchmarks import baselines
from benchmarks.measuring import agree, bracket, cost, duration, exact_risk, header, load, measure, row

DATA = "mnist-full"


def main() -> None:
    try:
        load("mnist-501")
    except ValueError as error:
        print(f"Skipped. {error}")
        return
    header("Case", "Risk", "Time", "Peak memory", "Note")
    product = measure(baselines.product_pass, DATA)
    row("One float32 product over the pairs", "", *cost(product), "")
    for eps, risk in ((2, 0.00511667), (2.5, 0.04948333)):
        ours = measure(exact_risk, DATA, eps)
        agree(ours.value, risk)
        ratio = ours.seconds / product.seconds
        row(f"ℓ2, ε = {eps:g}", f"{ours.value:.6f}", *cost(ours), f"exact; {ratio:.2f}× the product's time")
    ours = measure(exact_risk, DATA, 3, "l2", 2)
    agree(ours.value, 0.17703333)
    ratio = ours.seconds / measure(baselines.conflicts, DATA, 3).seconds
    row("ℓ2, ε = 3, order 2", f"{ours.value:.6f}", *cost(ours), f"exact; {ratio:.2f}× finding the conflicts")
    ours = measure(bracket, DATA, 3, 300, 0.001)
    risk, gap, reached = ours.value
    row("ℓ2, ε = 3", f"{risk:.6f}", *cost(ours), f"gap {gap:.1e}; under 0.001 after {duration(reached)}")
