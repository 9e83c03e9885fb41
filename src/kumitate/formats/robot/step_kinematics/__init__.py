"""ISO 10303 kinematics, written into and read from the STEP file that holds the shapes.

Each part is a kinematic link in the part's own frame. Parts that cannot move against each
other are joined by fully constrained pairs, as in Nakane, Tanaka and Onosato's model.
"""
