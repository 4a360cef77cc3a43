"""Four models of sags, after Oguchi, Muto, Kasai, Otsuki and Terabe. docs/sags.md explains them."""
