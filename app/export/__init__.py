"""What leaves the dashboard: pictures, and lessons that need no server."""
