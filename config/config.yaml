# Which papers run: each has a file of that name in config/papers.
papers: [cardoso, afonso, yuen, hipp, rosca]

# The seed of every simulation behind the papers' tables and figures.
seed: 20260101
