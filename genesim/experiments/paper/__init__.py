"""Foster, Kauffman and Socolar (2006), reproduced: its ensembles, figures and claims."""
