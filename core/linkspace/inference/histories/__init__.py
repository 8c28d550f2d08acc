"""How a network grew: the exact likelihood of each rule, from the order of its links."""
