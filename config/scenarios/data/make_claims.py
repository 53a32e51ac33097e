"""Print the synthetic claims file: python make_claims.py > claims.csv"""

import datetime as dt

import numpy as np

FIRST, LAST = dt.date(2014, 1, 1), dt.date(2023, 12, 31)
LOSSES_A_YEAR = 80
MEANLOG, SDLOG = 3.0, 1.0
#: Smaller losses are not reported. Amounts are in thousands.
THRESHOLD = 10

rng = np.random.default_rng(2014)
days = (LAST - FIRST).days + 1
count = rng.poisson(LOSSES_A_YEAR * days / 365.25)
offsets, losses = np.sort(rng.integers(days, size=count)), rng.lognormal(MEANLOG, SDLOG, count)

print("Synthetic fire claims in thousands from make_claims.py: not real data")
print("Date,Loss")
for offset, loss in zip(offsets.tolist(), losses, strict=True):
    if loss >= THRESHOLD:
        print(f"{FIRST + dt.timedelta(days=offset)},{loss:.2f}")
