"""What the readers of project plans share: tasks in an outline, their links and their resources."""
