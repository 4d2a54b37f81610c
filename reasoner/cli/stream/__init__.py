"""`reasoner stream`: JSON Lines in, replies and events out."""
