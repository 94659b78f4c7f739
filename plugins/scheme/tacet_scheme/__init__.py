"""Makes an LV2 instrument from a Scheme file, with Stalin."""
