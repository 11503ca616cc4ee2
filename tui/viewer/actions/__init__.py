"""What the viewer's keys do, by topic. `ViewerScreen` inherits from them all."""
