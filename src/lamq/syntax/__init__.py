"""Internal: the .lq language, from text to checked terms and back."""
