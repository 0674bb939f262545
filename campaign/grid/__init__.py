"""From overrides, presets and instance files to the list of cells."""
