"""Copies results from SQL to MLflow. Only `client` imports MLflow, which takes seconds."""
