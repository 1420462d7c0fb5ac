"""What either domain finds, and the indices defined on it."""
