"""From predictions to recipes: desirability, scoring, medoids and the round planner."""
