"""Spin–orbit coupling between the states, and the levels that it gives."""
