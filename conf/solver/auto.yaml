# The default: picks a method to suit the problem.
name: auto
