"""The parts of the Barycenter, Interactions, Truncation and Solvers pages."""
