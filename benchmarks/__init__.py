"""Speed measurements. Every answer is checked, and no test depends on a time."""
