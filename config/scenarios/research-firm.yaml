# A firm spends steadily and earns from occasional discoveries: the dual model.
# How much is it worth at each rate of spending, and how much cash should it hold?
title: A research firm's value against its spending
model: dual
gains: {family: gamma, shape: 2, rate: 0.4} # mean 5, in millions
gain_rate: 2 # discoveries a year
discount: 0.08
strategy: {type: barrier, level: optimal}
surplus: 15
quantities: [dividends, dividend_probability]
sweep:
  expense: {from: 6, to: 9, count: 7} # millions a year
