"""Where a queue settles (Muto, Kasai and Terabe)."""
