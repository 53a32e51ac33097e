"""The comparison with the published values, the figures and the HTML report."""
