"""How good the nowcast is, and how sure: backtests, rival models and bands."""
