"""The web pages. They arrange and draw what the core and the services give, and calculate nothing."""
