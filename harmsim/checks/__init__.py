"""The checks that turn a design into a result, and the loop that runs them."""
