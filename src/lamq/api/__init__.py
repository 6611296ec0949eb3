"""Internal: the implementation of the names that `lamq` exports."""
