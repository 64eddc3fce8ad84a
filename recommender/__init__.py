"""A batch recommender of sequences that lives in PostgreSQL."""
