from .shell import create_app as create_app
