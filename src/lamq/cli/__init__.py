"""Internal: the lamq command."""
