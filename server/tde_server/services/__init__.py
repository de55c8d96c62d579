"""One function for each RPC: from the library and a request to a response."""
