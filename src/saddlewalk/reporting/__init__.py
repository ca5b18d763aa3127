"""Tables, figures and the report, made from a results folder alone."""
