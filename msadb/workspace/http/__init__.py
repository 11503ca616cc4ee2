"""The HTTP client, and the routes and JSON format that it shares with the server."""
