"""The error that no classifier can beat, with the attack and the potentials that prove it."""
