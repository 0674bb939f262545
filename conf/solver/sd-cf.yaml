# Exact and compact, with flows by pair of arcs.
name: sd-cf
