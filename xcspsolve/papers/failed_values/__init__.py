"""The consistencies of the failed-values paper."""
