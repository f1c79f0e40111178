"""A whole course as static files: the lessons, By hand, the glossary and four explorers."""
