"""The kinds of fact, a module each, and `table.KINDS`, from which all else learns of them."""
