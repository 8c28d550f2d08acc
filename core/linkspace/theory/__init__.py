"""The master equations of link space, their solutions, and the critical point."""
