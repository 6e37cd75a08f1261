"""One module for each screen. Its `show(session)` fills the page."""
