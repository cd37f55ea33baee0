"""The covering engine: can p sites cover these demand points within a radius?"""
