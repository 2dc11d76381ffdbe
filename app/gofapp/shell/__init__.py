"""The frame around the pages: navigation, links and the warm-up."""
