"""The transport to the browser, and what a server's process needs."""
