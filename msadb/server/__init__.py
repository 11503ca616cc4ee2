"""The HTTP server: the workspace's routes, behind tokens and limits."""
