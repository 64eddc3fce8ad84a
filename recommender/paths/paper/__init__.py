"""The algorithms of Khabbaz, Bhagat and Lakshmanan (arXiv 1112.1117), one to a file.

They speak of heavy paths throughout. `scoring` turns each objective and aggregate into that.
"""
