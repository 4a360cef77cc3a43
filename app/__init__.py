"""The web application and the command line.

Only `app.main.create_app` is public. Every other Python name in this package is private:
programs should use the routes, the commands, or the `models` package.
"""
