"""The published studies, and what must hold of them."""
