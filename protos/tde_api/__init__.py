"""The gRPC interface of opentde."""
