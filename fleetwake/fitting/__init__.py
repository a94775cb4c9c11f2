"""Choices and curves, fitted to tables that are already in memory."""
