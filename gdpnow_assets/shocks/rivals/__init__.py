"""Four statistical models that split shocks to GDP into permanent and transitory (Krane 2006, section 5)."""
