"""The fit for several x: a learnt centre and scale are the template of the one-x field."""
