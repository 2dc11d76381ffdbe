"""The pages of the app. They hold no statistics and draw nothing themselves."""
