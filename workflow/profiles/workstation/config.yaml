# Run on this machine, and finish what can be finished if one job fails.
cores: all
keep-going: true
