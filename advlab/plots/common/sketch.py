"""Figures as plain data. Plotly checks every property that it is given, which is most of a frame's cost.

A `Sketch` has the methods of `go.Figure` that live views use. A test compares the two on every view.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partialmethod
from typing import Any, Self

_UNDERSCORED = ("error_x", "error_y", "paper_bgcolor", "plot_bgcolor")  # any other such name is a path

is_sketching = ContextVar("is_sketching", default=False)


@contextmanager
def sketching() -> Iterator[None]:
    """In this block, the figures of `advlab.plots` are sketches."""
    token = is_sketching.set(True)
    try:
        yield
    finally:
        is_sketching.reset(token)


class Part(dict[str, Any]):
    """A trace, a layout, or a piece of one. What is not set reads as None."""

    def __getattr__(self, name: str) -> Any:
        return self.get(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def update(self, given: Mapping[str, Any] | None = None, **more: Any) -> Self:  # type: ignore[override]
        for name, value in {**(given or {}), **more}.items():
            if "_" in name and name not in _UNDERSCORED:
                name, rest = name.split("_", 1)
                value = {rest: value}
            if isinstance(value, dict):
                self.setdefault(name, Part()).update(value)
            else:
                self[name] = value
        return self


class Sketch:
    def __init__(self, layout: Mapping[str, Any]) -> None:
        self.data: list[Part] = []
        self.layout = Part().update(layout)

    def add_trace(self, trace: Any) -> Self:
        self.data.append(Part().update(trace if isinstance(trace, dict) else trace.to_plotly_json()))
        return self

    def add_traces(self, traces: Iterable[Any]) -> Self:
        for trace in traces:
            self.add_trace(trace)
        return self

    def update_traces(self, **properties: Any) -> Self:
        for trace in self.data:
            trace.update(properties)
        return self

    def update_layout(self, **properties: Any) -> Self:
        self.layout.update(properties)
        return self

    def _add_trace(self, kind: str, **properties: Any) -> Self:
        return self.add_trace(properties | {"type": kind})

    def _add_to_layout(self, name: str, **properties: Any) -> Self:
        self.layout.setdefault(name, []).append(Part().update(properties))
        return self

    def _update_axis(self, name: str, given: Mapping[str, Any] | None = None, **more: Any) -> Self:
        self.layout[name].update(given, **more)
        return self

    add_scatter = partialmethod(_add_trace, "scatter")
    add_bar = partialmethod(_add_trace, "bar")
    add_heatmap = partialmethod(_add_trace, "heatmap")
    add_annotation = partialmethod(_add_to_layout, "annotations")
    add_layout_image = partialmethod(_add_to_layout, "images")
    update_xaxes = partialmethod(_update_axis, "xaxis")
    update_yaxes = partialmethod(_update_axis, "yaxis")
