"""A network beside random ones that have the same degrees."""
