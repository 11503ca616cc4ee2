"""The method `segments`: heuristic A of Divakaran, Mithal and Jain."""
