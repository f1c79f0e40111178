"""Lesson files, and the numbers that they ask for."""
