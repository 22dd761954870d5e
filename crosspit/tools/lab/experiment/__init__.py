"""Studies of what the auction period, distance and competition do to a responder."""
