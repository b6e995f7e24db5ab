"""From an Instance to a network: which propagators enforce each constraint."""
