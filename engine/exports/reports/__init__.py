"""What `muapt report` and `muapt analyze` show, as tables, JSON, CSV and HTML."""
