"""Makes an LV2 instrument or effect from a Faust file."""
