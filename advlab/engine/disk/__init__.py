"""Keeps results for the built-in sets from one start of the server to the next. All of it is disposable."""
