"""The compiled core that every search works on: domains, the trail, propagators and their queues."""
