"""Maree et al. (2017), Niching an EDA by hierarchical Gaussian mixture learning."""
