"""Branch and cut over a linear programme: the bound that knows that a node is used only once."""
