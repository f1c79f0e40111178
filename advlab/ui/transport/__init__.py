"""The controls and the cached work of the three pages under "More transport"."""
