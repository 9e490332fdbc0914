"""What `opac init` writes: a site's folder, its settings, and the files that put it under a web server."""
