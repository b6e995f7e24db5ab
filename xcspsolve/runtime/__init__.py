"""What a run lives in: its budget of time and memory, its child processes, and the limits that hold from outside."""
