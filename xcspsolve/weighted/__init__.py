"""Weighted CSP: cost networks, cost transfers, soft consistencies, and branch and bound."""
