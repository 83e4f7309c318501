"""What the features share: keys, panes, jobs, the state and its controller, and base screens."""
