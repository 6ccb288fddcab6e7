"""Bundled recipes and published figures. Installed as `catalog.data`."""
