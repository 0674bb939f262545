# Exact and compact, with Miller-Tucker-Zemlin constraints.
name: sd-mtz
