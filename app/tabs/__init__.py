"""The workspaces over one scenario, each with its controls and plots."""
