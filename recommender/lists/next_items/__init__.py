"""The scores of the SQL function `next_items`: how they rank, and how one is learned."""
