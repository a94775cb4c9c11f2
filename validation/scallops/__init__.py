"""NOAA's scallop trips: fitted to 2007-16, and scored on 2017-19.

Each model's settings are chosen by fitting 2007-13 and scoring 2014-16.
"""
