"""The test planner: its sentences, charts, controls and exports."""
