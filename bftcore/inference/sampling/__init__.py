"""The sampler: Hamiltonian Monte Carlo on e^(−energy), with all chains in one array.

`target` puts a problem into coordinates in which it is near a unit Gaussian, `chains` moves through
them, and `ladder` tempers the chains to find the evidence and to cross between modes.
"""
