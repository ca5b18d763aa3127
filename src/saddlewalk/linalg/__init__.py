"""Symmetric matrices that are known only by their products: eigensolvers and inertia."""
