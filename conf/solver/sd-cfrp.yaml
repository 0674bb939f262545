# Exact and compact, with flows by arc and regularity constraints.
name: sd-cfrp
