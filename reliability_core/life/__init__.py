"""Life distributions, their likelihood, maximum likelihood and Kaplan-Meier."""
