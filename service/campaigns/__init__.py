"""Campaigns in the database: `ask` and `tell`, their sheets, and the run that shows them."""
