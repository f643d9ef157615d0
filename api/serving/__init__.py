"""What stands between the network and the routes: the HTTP server, and the treatment of callers who are not known."""
