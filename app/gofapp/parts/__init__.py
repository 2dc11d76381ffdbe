"""What pages are made of: the base class, controls, settings and slots."""
