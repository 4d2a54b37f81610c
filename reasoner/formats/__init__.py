"""One module for each file format: text in, statements out, and back."""
