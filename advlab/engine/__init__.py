"""Runs tasks for many visitors: once each, in fair turns, and kept. It knows no solver and no page."""
