"""The data behind the page's charts."""
