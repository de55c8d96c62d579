"""A channel: the static files through which a publisher's versions reach subscribers."""
