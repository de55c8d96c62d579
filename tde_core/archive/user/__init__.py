"""The user's own data, rejections and corrections: kept apart from the archive, and laid over any version."""
