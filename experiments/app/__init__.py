"""The browser app. Only `routes` and `server` need the extra `app`."""
