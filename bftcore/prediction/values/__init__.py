"""The values of y: their scales, bounds, point masses and wild values."""
