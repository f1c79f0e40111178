"""Pickled results of `advlab.explorer` may name this module."""

from advlab.live.explorer.result import Explorer

__all__ = ["Explorer"]
