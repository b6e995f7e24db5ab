"""The subsolvers of a cost network, and what simplifies the network before them."""
