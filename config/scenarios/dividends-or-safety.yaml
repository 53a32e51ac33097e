# What does safety cost in dividends? Each level is a point on the curve in the report.
title: Dividends against ten-year ruin, from a claims file
model: classical
claims: {file: data/claims.csv, column: Loss} # synthetic; its dates give the claim rate
premium: 3100 # in thousands a year, as the file's amounts are in thousands
discount: 0.04
strategy: {type: barrier, level: [600, 800, 1000, 1200, 1500, 2000]}
surplus: 800
horizon: 10
tolerance: 1e-4 # enough for a decision, and quicker than the default of 1e-6
quantities: [dividends, ruin_probability]
