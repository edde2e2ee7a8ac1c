"""Results as words, charts, reports and exports. The public way to them is `labemf.runs`."""
