"""The adversarial problem: its geometry, its solvers and their proofs."""
