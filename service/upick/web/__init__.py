"""The pages: the planner's under /app, and the picker's under /handheld."""
