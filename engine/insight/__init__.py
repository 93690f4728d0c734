"""What the forecasts say as a whole: what matters, the equation, and where it is safe to work."""
