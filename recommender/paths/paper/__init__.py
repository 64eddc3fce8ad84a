"""The algorithms of Khabbaz, Bhagat and Lakshmanan (arXiv 1112.1117), one to a file.

They all maximise a score. `scoring` turns each objective and aggregate into such a score.
"""
