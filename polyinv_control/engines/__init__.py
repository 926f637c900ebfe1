"""Ways to run independent tasks, or one function on a team. Knows no mathematics."""
