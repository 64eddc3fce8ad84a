"""`auto`, the compiled search. docs/explanation/auto.md is its map."""
