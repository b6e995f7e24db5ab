"""The linear relaxation: its rows, its solution by HiGHS, and the exact inferences drawn from that."""
