"""A results folder at work: its lock, its plan, and the index that each job leaves."""
