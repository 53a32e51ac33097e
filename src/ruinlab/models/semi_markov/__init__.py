"""The discrete semi-Markov model, with dividends paid at random above a level."""
