"""How much an anonymous answer may count for, and which answers honest drivers would not give."""
