"""Filter and refine: the bounds in SQL, and the tableau for what lies between them."""
