"""Facts from RDF: `triples` parses a file, and `facts` sorts what it holds."""
