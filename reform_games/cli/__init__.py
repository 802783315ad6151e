"""The `reform-games` command."""
