"""The Tune tab and the automatic fit: letting the points choose λ."""
