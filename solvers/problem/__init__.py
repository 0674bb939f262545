"""The problem: instances, policies, objectives, plans and their checker."""
