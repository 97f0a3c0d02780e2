"""The specialist panes under the diagram. Each is made when it is first asked for."""
