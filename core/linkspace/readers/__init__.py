"""Read networks from files as people save them: one reader for each format."""
