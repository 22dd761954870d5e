"""What the client is told to do, and where it answers."""
