"""Services for an operator's office. They show what the logic decides, and pass it requests."""
