"""The AC variants of the paper on residual supports."""
