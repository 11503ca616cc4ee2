"""Running a method: execution, the queue and its workers."""
