"""What SRU and OAI-PMH requests mean, apart from HTTP."""
