"""What every stage works on: the instance, a partial path, the best paths and the search state."""
