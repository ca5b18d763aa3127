"""Tables, figures and the report, made from plain data frames."""
