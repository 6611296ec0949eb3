"""Internal: whether two flat circuits are the same operator. `decision.decide` is the way in."""
