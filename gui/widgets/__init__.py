"""Small controls that the panels share. Users' text is never read as markup in any of them."""
