"""How good the nowcast is, how sure, and what moved it: backtests, rival models, bands and news."""
