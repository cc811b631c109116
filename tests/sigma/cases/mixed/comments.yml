# No rule is here.
