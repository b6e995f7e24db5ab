"""From XML text to a stream of small trees."""
