"""The orienteering problem: the best stops that fit into some days, with a bound."""
