"""What never runs on a robot: the study, benchmarks, plots, the report and the demo."""
