"""Internal. The `assurance` command."""
