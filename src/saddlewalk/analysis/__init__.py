"""What a stationary point is, and which one stands for a state."""
