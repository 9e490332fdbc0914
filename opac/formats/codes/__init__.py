"""What the codes of each cataloguing format mean, for COMPLET to spell out."""
