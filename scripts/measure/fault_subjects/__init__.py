"""The subjects of scripts/measure/faults, and the means to plant faults in them and to judge suites."""
