"""Islands cut by the bounds: a few individuals, with stubs for the neighbours that could matter."""
