"""From a file in any format to `Rows`. `registry` picks the parser."""
