"""Video through PyAV, from release 8 on.

That is slow to import, and only `writer` puts it off. Import the others when they are needed.
"""
