"""What the Python tests share: the API's stubs, the real server, and certificates.

tests/conftest.py puts this package on the path and offers its fixtures to every test.
"""
