# Which barrier pays the shareholders most, and what deficit does it leave at ruin?
title: The best dividend barrier
model: classical
claims: {family: gamma, shape: 2, rate: 0.1} # mean 20, in thousands
claim_rate: 12 # a year
loading: 0.15 # the premium is 15% above the expected claims
discount: 0.05 # a force, a year
strategy: {type: barrier, level: optimal}
surplus: 150
# horizon: [10, 20] # years; each horizon has its own best barrier
quantities: [dividends, deficit]
