"""Serializers whose fields take parameters from each other."""
