"""The prediction screens: Home, Equivalent cycles, Bias removal, Bayesian fit, Sensitivity and Lesson."""
