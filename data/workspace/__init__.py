"""The one door for every action and permission check: open a `Workspace`, then use a `Desk`."""
