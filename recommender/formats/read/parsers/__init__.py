"""From a file in any format to `Rows`. `detection` picks the parser."""
