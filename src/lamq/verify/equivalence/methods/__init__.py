"""The ways to a verdict, one to a module. `table` says when each applies and what it costs."""
