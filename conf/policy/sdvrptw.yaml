# Any split.
max_visits: null
