"""Released names of what is now in `engine` and `runtime`, for Cython code that was written against them."""
