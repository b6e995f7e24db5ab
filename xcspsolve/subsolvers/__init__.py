"""The ways in which the default solver searches. Their counts may change with every release."""
