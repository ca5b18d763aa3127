"""One module per kind of figure, and what they share. Only these use Matplotlib."""
