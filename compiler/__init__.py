"""From a code and a program to a circuit: the IR, schedules, logical gates and detectors."""
