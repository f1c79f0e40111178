"""The Equitable page's tabs."""

import streamlit as st

from advlab.datasets.transport import METRICS
from advlab.plots import convergence
from advlab.plots.transport.equitable import loads_figure, routes_figure
from advlab.studies.transport import equitable as solves
from advlab.ui.components import widgets
from advlab.ui.sections import transport

PRICES = ("the distance", "its square", "(ℓ1 distance)$^{1.5}$")


def show_routes() -> None:
    controls, result = transport.panels()
    with controls:
        about = "As many sources as targets."
        points = transport.slider("Points on each side", range(2, 21), 4, "stops", about)
        example = transport.draw_number("layout", "Another random placing of the points.", start=11)
    sources, targets, alone, shared = transport.get(solves.routes(points, example))
    with controls:
        figure = loads_figure(list(METRICS), [own.value for own in alone], list(shared.agent_values))
        widgets.chart(figure, "costs", "Each agent's cost alone and when sharing")
    with result:
        for k, column in enumerate(st.columns(3)):
            column.markdown(f"**Agent {k + 1}** pays {PRICES[k]}", text_alignment="center")
            ways = {
                "alone": (alone[k].plans[0], alone[k].value),
                "sharing": (shared.plans[k], shared.agent_values[k]),
            }
            for name, (plan, cost) in ways.items():
                figure = routes_figure(
                    sources, targets, plan, f"{name.title()}: {cost:.3f}", agent=k, height=195
                )
                widgets.chart(figure, f"{name}_{k + 1}", f"Agent {k + 1}'s routes, {name}", column)
        proof = "proven optimal" if shared.converged else f"not converged: the gap is {shared.gap:.2g}"
        st.caption(
            "Mass moves from the dots to the squares, and a thinner line carries less. The shared plan is "
            f"{proof}."
        )


def show_race() -> None:
    controls, result = transport.panels()
    with controls:
        about = (
            "The paper's two random problems: noisy costs between two Gaussians, or a cube torn into four."
        )
        data = transport.switch("Data", list(solves.DATA), "problem", about)
        about = "The paper's fixed step for the agents' weights, or one that adapts to the plans."
        step = transport.switch("Step", ["Paper", "Adaptive"], "step", about)
        agents = transport.slider("Agents", range(2, 11), 5, "agents", "How many share the job.")
        points = transport.slider(
            "Points on each side", [50, 100, 200, 500], 100, "size", "More take longer."
        )
        about = "The weight of the entropy. Less blur ends nearer the optimum and takes more iterations."
        eta = transport.slider("Blur η", [0.05, 0.1, 0.2, 0.5], 0.2, "entropy", about)
    runs, trusted = transport.get(solves.race(data, agents, points, eta, step == "Paper"))
    with result:
        left, right = st.columns(2)
        curves = {name: ([s.seconds for s in run.history], list(run.errors)) for name, run in runs.items()}
        figure = convergence.decay_figure(curves, "Seconds", "Error in the blurred optimum", log_x=False)
        widgets.chart(figure, "error", "Each iteration's error against time", left)
        figure = convergence.error_figure({name: run.history for name, run in runs.items()}, log_x=False)
        widgets.chart(figure, "gap", "Each iteration's proven gap against time", right)
        endings = [transport.ending(name, run.history, run.converged) for name, run in runs.items()]
        st.caption(
            "The first chart is the paper's measure: the distance from the value that a "
            f"{'converged' if trusted else 'longer, but unconverged,'} run reaches at this η. The second is "
            "proven against the exact optimum, and the blur keeps it above zero. Each method has "
            f"{solves.ITERATIONS:,} iterations or {solves.SECONDS_EACH} s. {' '.join(endings)}"
        )
