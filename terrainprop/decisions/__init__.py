"""What a planner decides from path losses. Nothing here changes one."""
