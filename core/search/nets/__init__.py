"""Many facilities among many points: a plan and a bound from evenly spread rows."""
