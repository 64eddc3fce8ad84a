"""How good the lists are, beside other methods tuned on the same split."""
