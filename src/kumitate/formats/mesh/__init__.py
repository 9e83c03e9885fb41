"""Meshes: glTF, 3MF, STL, OBJ and PLY."""
