"""Branch, cut and price over a linear programme: the bound that knows a node is used only once."""
