"""The catalogue's pages and downloads. `web/app.py` maps each URL to its view."""
