"""From a path to text: folders, archives and encodings."""
