"""The sidebar, the toolbar and the header. Their menus come from the library's tables."""
