"""The Flask app and its views."""
