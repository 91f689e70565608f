"""Makes the manual's pictures, by following its walk-throughs in the real dashboard."""
