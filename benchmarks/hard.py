"""Brackets after a minute, where the groups are far too many to list and the proof is the bottleneck."""

import math

from benchmarks.measuring import bracket, cost, duration, header, measure, row


def main() -> None:
    header("Case", "Risk at least", "Gap", "Gap under 0.01 after", "Time", "Peak memory")
    for eps in (5, 5.5, 6):
        ours = measure(bracket, "mnist-100", eps, 60, 0.01)
        risk, gap, reached = ours.value
        row(
            f"mnist-100, ℓ2, ε = {eps:g}",
            f"{math.floor(risk * 1e5) / 1e5:.5f}",
            f"{gap:.2g}",
            duration(reached),
            *cost(ours),
        )
