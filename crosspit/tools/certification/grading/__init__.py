"""Takes the client through a test, and compares what it sends and states with what it should."""
