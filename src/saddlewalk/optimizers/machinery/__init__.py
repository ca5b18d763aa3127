"""What the optimizers share: the loop, the quadratic model, paths and tasks."""
