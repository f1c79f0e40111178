"""The Multimarginal page's tabs."""

import numpy as np
import streamlit as st

from advlab.plots import convergence
from advlab.plots.common.style import percent
from advlab.plots.transport.multimarginal import barycenter_figure, cube_figure, image_figure, strip_figure
from advlab.studies.transport import multimarginal as solves
from advlab.ui.components import widgets
from advlab.ui.sections import transport

_PLACES = ("first", "second", "third")
_NO_WEIGHT = "Give at least one image some weight."


def show_barycenter() -> None:
    controls, result = transport.panels()
    with controls:
        choice = _choose(coarse=False)
        about = "The barycenter's points lie between the pixels. Show them, instead of the nearest pixels."
        as_points = transport.toggle("Show its points", "dots", about)
    with result:
        if choice is None:
            st.info(_NO_WEIGHT)
        else:
            _barycenter(choice, as_points)


def show_convergence() -> None:
    controls, result = transport.panels()
    with controls:
        choice = _choose(coarse=True)
    with result:
        with st.container(horizontal=True, gap="large"):
            about = (
                "The weight of the entropy. Less blur ends nearer the optimum and takes more iterations. "
                "Falling lowers it step by step."
            )
            etas = ["1", "0.5", "0.2", "0.1", "0.05", "0.02", "Falling"]
            eta = transport.slider("Blur η", etas, "0.05", "blur", about)
            axis = transport.switch("Compare by", ["Iteration", "Seconds"], "axis", "The horizontal axis.")
        if choice is None:
            st.info(_NO_WEIGHT)
        elif np.count_nonzero(choice.weights) == 1:
            st.info("One image is its own barycenter, so nothing iterates. Give a second image some weight.")
        else:
            _convergence(choice, eta, axis)


def _barycenter(choice: solves.Choice, as_points: bool) -> None:
    images = choice.images
    titles = [f"Image {k}: {percent(weight, 0)}" for k, weight in enumerate(choice.weights, 1)]
    widgets.chart(strip_figure(images, titles), "inputs", "The three input images")
    found, (left, right) = transport.get(solves.barycenter(choice)), st.columns(2)
    figure = barycenter_figure(found, images.shape[1:], points=as_points, height=290)
    widgets.chart(figure, "barycenter", "The barycenter of the three images", left)
    average = np.tensordot(choice.weights / images.sum(axis=(1, 2)), images, 1)
    widgets.chart(image_figure(average, "Pixel average", height=290), "average", "The images overlaid", right)
    best = found.transport
    proof = "proven optimal" if best.converged else f"not converged: up to {best.gap:.2g} above the optimum"
    st.caption(
        f"The best plan uses {len(found.masses):,} of the {best.plan.size:,} ways to pick one inked pixel "
        f"from each image with a weight. It costs {best.value:.4f} ({proof})."
    )


def _convergence(choice: solves.Choice, eta: str, axis: str) -> None:
    exact = transport.get(solves.barycenter(choice)).transport
    runs = transport.get(solves.race(choice, None if eta == "Falling" else float(eta)))
    histories = {name: history[1:] for name, (history, _) in runs.items()}
    against: convergence.Axis = "seconds" if axis == "Seconds" else "iteration"
    left, right = st.columns(2)
    figure = convergence.bounds_figure(
        histories, against=against, y_title="Cost", optimum=exact.value, log_x=True
    )
    # The first upper bounds are far too high to show, but the last ones must be in view.
    top = max(3 * exact.value, *(1.2 * history[-1].upper for history, _ in runs.values()))
    figure.update_layout(height=340).update_yaxes(range=[0, top] if top > 0 else None)
    widgets.chart(figure, "bounds", "Each method's proven bounds beside the exact optimum", left)
    figure = convergence.error_figure(histories, of="error", against=against).update_layout(height=340)
    widgets.chart(figure, "marginals", "How far each method's plan is from the three images", right)
    endings = [transport.ending(name, *run) for name, run in runs.items()]
    st.caption(
        f"Each band is proven to hold the optimum, {exact.value:.4f}, which the linear program finds "
        f"exactly. {'The digits have half their resolution here. ' * choice.coarse}{' '.join(endings)} An "
        "accelerated iteration takes several times as long, so compare by seconds too."
    )


def show_teams() -> None:
    st.markdown(
        "Form two teams from three pairs of people, A, B and C, with one of each pair in a team. Round "
        "teams are free and square teams cost 1. The people left over from a round team always make a "
        "square one, so whole teams cost 1. Yet half of each round team gives everyone a full place and "
        "costs nothing."
    )
    cost, whole, split = transport.get(solves.teams())
    for column, plan, name in zip(st.columns(2), (whole, split), ("whole teams", "plan"), strict=True):
        figure = cube_figure(cost, plan, f"Best {name}: cost {(cost * plan).sum():g}")
        widgets.chart(figure, name.replace(" ", "_"), f"The best {name}, on the corners of a cube", column)
    st.caption(
        "A flow problem with whole supplies always has a best answer in whole numbers. This has none, so "
        "from three marginals on, the fast flow algorithms of ordinary transport do not apply."
    )


def _choose(coarse: bool) -> solves.Choice | None:
    """Draw the controls. There is no choice while all weights are zero."""
    about = "Handwritten digits from MNIST, or the paper's bright squares on a dim background."
    digits: tuple[int, ...] = ()
    if transport.switch("Images", ["Digits", "Squares"], "images", about) == "Digits":
        with st.container(horizontal=True, wrap=False):
            digits = tuple(
                transport.select(f"No. {k}", range(10), 3, place, f"The {place} digit.")
                for k, place in enumerate(_PLACES, 1)
            )
    example = transport.draw_number("example", "Other handwriting, or other random squares.", solves.EXAMPLES)
    about = "How strongly this image pulls the barycenter. Only the ratios matter."
    weights = [transport.slider(f"Weight of image {k}", range(11), 5, f"weight{k}", about) for k in (1, 2, 3)]
    if not any(weights):
        return None
    return solves.Choice(digits, example, tuple(w / sum(weights) for w in weights), coarse and bool(digits))
