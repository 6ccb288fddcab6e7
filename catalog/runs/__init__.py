"""Recipe to tasks to executor to store; the searches and optimisers."""
