"""The conditional densities that both engines blend, and the curves that they rest on."""
