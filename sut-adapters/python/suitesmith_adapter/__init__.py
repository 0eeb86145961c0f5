"""The adapter that runs Python subjects for suitesmith."""
