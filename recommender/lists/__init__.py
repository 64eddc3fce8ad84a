"""A graph into lists: rules, audiences, scores, the searches and the fallback. No SQL."""
