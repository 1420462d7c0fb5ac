"""What is built: parts in a series/parallel tree, the plant, and the filter kinds."""
