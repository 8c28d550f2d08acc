"""The `linkspace` command."""
