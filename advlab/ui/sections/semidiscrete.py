"""The Semi-discrete page's tabs."""

import itertools

import streamlit as st

from advlab.datasets.transport import SOURCES
from advlab.plots import convergence
from advlab.plots.common import style
from advlab.plots.transport.semidiscrete import knapsack_figure, masses_figure
from advlab.semidiscrete.rates import Rates
from advlab.studies.transport import semidiscrete as solves
from advlab.ui.components import widgets
from advlab.ui.sections import transport

STRENGTHS = [0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0]
MEASURES = {"suboptimality": "Suboptimality", "distance": "Squared error of the potentials"}
COSTS = list(solves.COSTS)
STRENGTH_HELP = "The weight of the regulariser. More of it blurs the borders between the cells."
COST_HELP = "The price of a move. ℓ1 adds up the offsets along the axes, and ℓ∞ takes the largest."
TIES = "With this cost whole regions are tied between two atoms, and only enough smoothing can split them."


def percentage(share: float) -> str:
    return "under 0.1%" if share < 0.001 else "over 99.9%" if share > 0.999 else style.percent(share)


def show_cells() -> None:
    controls, result = transport.panels()
    with controls:
        strength = transport.slider("Smoothing λ", STRENGTHS, 0.02, "strength", STRENGTH_HELP)
        count = transport.slider("Atoms", range(2, 21), 7, "atoms", "The number of targets.")
        about = "The distribution that is divided up. The solver only ever sees samples of it."
        source = transport.select("Source", list(SOURCES), next(iter(SOURCES)), "source", about)
        cost = transport.select("Cost", COSTS, COSTS[0], "cost", COST_HELP)
        example = transport.draw_number("placing", "Other random atoms and masses.")
        about = "Every atom must receive the same mass, instead of a random one."
        equal = transport.toggle("Equal masses", "equal", about)
    masses, solutions, figures = transport.get(solves.cells(source, count, equal, cost, strength, example))
    with result:
        for k, (column, name) in enumerate(zip([*st.columns(3), *st.columns(3)], figures, strict=True)):
            widgets.chart(figures[name], f"cells_{k}", f"The {name} cells", column)
        error = max(solution.standard_error for solution in solutions.values())
        st.caption(
            "Each title gives the estimated cost, regulariser included, with a standard error of "
            f"{error:.1g} at most, after {solves.STEPS:,} samples. Where colours blend, atoms share the "
            "mass, and a larger λ widens the blend until it fills the picture. Entropic and Chebyshev give "
            "every atom a little of every place at any λ. The others can give a far atom none at all."
        )
        if missed := [name for name, solution in solutions.items() if not solution.converged]:
            cause = TIES if cost in solves.TYING_COSTS else ""
            st.warning(f"Not converged: {', '.join(missed)}. The atoms miss their masses. {cause}")
        widgets.chart(masses_figure(masses, solutions), "masses", "Each atom's target and achieved mass")


def show_rates() -> None:
    controls, result = transport.panels()
    with controls:
        strength = transport.slider("Smoothing λ", STRENGTHS, 0.1, "lambda", STRENGTH_HELP)
        about = f"{COST_HELP} The paper uses ℓ∞."
        cost = transport.select("Cost", COSTS, COSTS[3], "metric", about)
    with result:
        places, versions = [column.empty() for column in st.columns(2)], itertools.count()

        def draw(found: dict[str, Rates]) -> None:
            for part, (place, (key, title)) in enumerate(zip(places, MEASURES.items(), strict=True), 1):
                curves = {name: (rates.steps, list(rates[part])) for name, rates in found.items()}
                figure = convergence.decay_figure(curves, "Steps T", title, slopes={"1/√T": -0.5, "1/T": -1})
                figure.update_layout(height=420)
                widgets.chart(figure, key, f"{title} against the number of steps", place, next(versions))

        draw(transport.get(solves.rates(cost, strength), draw))
        st.caption(
            "Compare the slopes at the right-hand end. Theory promises 1/√T for hard cells and 1/T for "
            "smooth ones, though with a smooth cost hard cells reach 1/T too. Each point averages "
            f"{solves.RUNS} runs with the paper's step 1/(2√T), on {solves.POINTS:,} fixed "
            "Gaussian points whose optimum is computed. Hard cells may have many best potentials, and one "
            "of them is used."
        )


def show_knapsack() -> None:
    controls, result = transport.panels()
    with controls:
        about = "The dimension of the cube. Each item may be packed in any fraction from 0 to 1."
        items = transport.slider("Items", range(2, 13), 2, "items", about)
        about = "What the knapsack holds, as a share of the weight of all items."
        percent = transport.slider("Capacity", range(10, 91), 40, "capacity", about, step=5, format="%d%%")
        example = transport.draw_number("knapsack", "Other random weights for the items.", start=2)
    found = transport.get(solves.volume(items, percent, example))
    controls.metric("Estimated by transport", percentage(found.estimate), help="The cheapest share, sampled.")
    controls.metric("Exact volume", percentage(found.exact), help="From a sum over all corners of the cube.")
    *others, last = (f"{weight:g}" for weight in found.weights)
    with result:
        st.markdown(
            f"The items weigh {', '.join(others)} and {last}, and the knapsack holds "
            f"{found.capacity:g}. What share of all ways to pack fractions of them fits? Put atom 1 at the "
            "empty packing and atom 2 at its mirror image beyond the limit. Transport is cheapest when "
            "every point goes to its nearer atom, so the cheapest share is that volume."
        )
        left, *right = st.columns([3, 2] if found.figure else 1)
        figure = knapsack_figure(found.shares, found.costs, found.estimate, found.exact)
        widgets.chart(figure, "knapsack_cost", "Transport cost against the first atom's share", left)
        if found.figure:
            widgets.chart(
                found.figure, "knapsack_cells", "The unit square, split between the two atoms", right[0]
            )
