"""RDF terms as text, and the values of XML Schema's datatypes that they stand for."""
