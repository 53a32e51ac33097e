# Which barrier pays the shareholders most, and does the planning horizon change it?
title: The best dividend barrier
model: classical
claims: {family: gamma, shape: 2, rate: 0.1} # mean 20, in thousands
claim_rate: 12 # a year
loading: 0.15 # the premium is 15% above the expected claims
discount: 0.05 # a force, a year
strategy: {type: barrier, level: optimal}
surplus: 150
horizon: [20, inf] # years
quantities: [dividends, ruin_probability]
