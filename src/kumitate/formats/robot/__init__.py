"""Mechanisms for simulators: URDF, MJCF, STEP kinematics and tables of motion."""
