"""The mesh, and the operators K that act on fields over it."""
