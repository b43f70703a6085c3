"""All SQL. Functions take a connection, so that the caller decides what is one transaction."""
