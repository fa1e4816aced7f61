"""Each kind of place, as a plan for the sweep. Only here do rules and links meet coordinates."""
