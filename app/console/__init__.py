"""What operators watch, mend and decide."""
